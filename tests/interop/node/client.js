// Usage: node client.js URL MODE PKI_FOLDER [USER PASSWORD]. Prints what it saw as a line of JSON.
const ua = require("node-opcua-client");
const { OPCUACertificateManager } = require("node-opcua-certificate-manager");

const [url, mode, pki, userName, password] = process.argv.slice(2);
const id = (name) => `ns=2;s=FV-101${name}`;

async function watch(subscription, item, filter, wanted) {
  const parameters = { samplingInterval: 50, queueSize: 10, filter };
  const monitored = await subscription.monitor(item, parameters, ua.TimestampsToReturn.Both);
  return { seen: new Promise((resolve) => monitored.on("changed", (news) => wanted(news) && resolve(news))) };
}

async function exercise(session) {
  const write = async (name, dataType, value) =>
    (await session.write({ nodeId: id(name), attributeId: ua.AttributeIds.Value, value: { value: { dataType, value } } })).name;
  const call = async (name, dataType, value) =>
    (await session.call({ objectId: id(""), methodId: id(`/${name}`), inputArguments: [{ dataType, value }] })).statusCode.name;

  const subscription = await session.createSubscription2({ requestedPublishingInterval: 50, publishingEnabled: true });
  const travel = await watch(subscription, { nodeId: id(".travel"), attributeId: ua.AttributeIds.Value }, null,
    (read) => Math.abs(read.value.value - 70) < 1);
  const alert = await watch(subscription, { nodeId: "i=2253", attributeId: ua.AttributeIds.EventNotifier },
    ua.constructEventFilter(["SourceName", "2:Alert", "2:Active", "Severity"], ua.ofType("BaseEventType")),
    (fields) => fields[1].value === "travel_high" && fields[2].value);

  const seen = {
    type: (await session.browse({ nodeId: id(""), referenceTypeId: "HasTypeDefinition", resultMask: 63 })).references[0].browseName.name,
    unit: (await session.read({ nodeId: id(".travel/EngineeringUnits") })).value.value.displayName.text,
    writes: [
      await write(".travel_alert_high", "Float", 60),
      await write(".setpoint", "Double", 101),
      await write(".travel", "Double", 5),
      await write(".setpoint", "String", "5"),
    ],
    call: await call("SetSetpoint", "Double", 70),
    travel: (await travel.seen).value.value,
    event: (await alert.seen).map((field) => field.value),
  };
  await call("SetMode", "UInt16", 0);
  const bad = await watch(subscription, { nodeId: id(".setpoint"), attributeId: ua.AttributeIds.Value }, null,
    (read) => !read.statusCode.isGood());
  const read = await bad.seen;
  return { ...seen, bad: [read.statusCode.name, read.value.value] };
}

async function main() {
  const client = ua.OPCUAClient.create({
    securityMode: mode,
    securityPolicy: mode === "None" ? ua.SecurityPolicy.None : ua.SecurityPolicy.Basic256Sha256,
    connectionStrategy: { maxRetry: 0 },
    clientCertificateManager: new OPCUACertificateManager({ rootFolder: pki, automaticallyAcceptUnknownCertificate: true }),
  });
  await client.connect(url);
  const session = await client.createSession(userName && { type: ua.UserTokenType.UserName, userName, password });
  console.log(JSON.stringify(await exercise(session)));
  await session.close();
  await client.disconnect();
}

main().then(() => process.exit(0), (error) => {
  console.error(error);
  process.exit(1);
});
