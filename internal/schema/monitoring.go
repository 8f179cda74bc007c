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
