def node(client, identifier):
    return client.get_node(f"ns=2;s={identifier}")


class Heard(list):
    def datachange_notification(self, node, value, data):
        self.append((node.nodeid.Identifier, value))

    def of(self, identifier):
        return [value for name, value in self if name == identifier]

    def event_notification(self, event):
        self.append((event.SourceName, event))


async def inject(live, tag, fault, size=None):
    async with live.held() as plant:
        plant[tag].inject(fault, size)


async def advance(live, seconds):
    async with live.held() as plant:
        plant.advance(seconds)
