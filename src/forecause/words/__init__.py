"""Every sentence of a finding, its steps and its warnings. Each is made from the typed records of `records`."""
