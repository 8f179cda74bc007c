package schema

func records() node {
	return mapping("A record for each call, as JSON lines.", keys{
		"path":              text("The file, relative to this one's folder. Without it no records are written."),
		"group_readable":    flag(false, "Creates files with mode 0640, and not 0600."),
		"rotate_mb":         integer(0, 1<<20, "The size in MiB at which the file is rotated. 0 is never.").or(100),
		"rotate_daily":      flag(true, "Rotates the file at midnight UTC."),
		"keep_days":         integer(0, 36500, "Deletes rotated files after so many days. 0 keeps them for ever.").or(0),
		"reveal_restricted": flag(false, "Writes withheld callers in the clear, as billing and tracing a malicious call need."),
	})
}

func hep() node {
	return mapping("A copy of each call's messages for Homer, as HEP3.", password().with(keys{
		"collector":         matching(`^$|^(udp|tcp)://`, "udp://HOST:PORT or tcp://HOST:PORT, where the port defaults to 9060. Without it nothing is sent."),
		"capture_id":        integer(0, 1<<31-1, "The gateway's number in Homer.").or(2001),
		"reveal_restricted": flag(false, "Leaves restricted numbers in the messages."),
	}))
}
