# A 2 in three-way mixing valve. Travel opens port A and closes port B.
preset: globe
body: {type: three-way-mixing}
