package schema

func cluster() node {
	return mapping("Nodes that keep each other's answered calls, through NATS JetStream.", keys{
		"node":       text("This node's name, which no other may have. By default the host's."),
		"name":       text("The cluster's name, which keeps it apart from others on the same servers.").or("default"),
		"servers":    list(matching(`^(nats|tls)://.`, "The NATS servers: nats:// or tls://HOST:PORT.")),
		"replicas":   integer(1, 5, "The servers that hold a new cluster's state. By default 3 if so many are named, else 1."),
		"lease":      period("1s", "20s", "How long a node may be silent before another claims its calls.").or("5s"),
		"secret":     text("At least 16 random characters, the same at each node. With users, this or secret_env is needed."),
		"secret_env": variable("The environment variable that holds the secret."),
		"login": mapping("One way to log in to NATS.", password().with(keys{
			"user":       text("The user's name, with password or password_env."),
			"token":      text("A token."),
			"token_env":  variable("The environment variable that holds a token."),
			"nkey_file":  text("A file with the seed of a user's NKey."),
			"creds_file": text("A file with a user's JWT and seed."),
		})),
		"tls": mapping("TLS toward NATS, perhaps with a client certificate.", keyPair().with(keys{
			"ca": text("A PEM file of the CAs that issue the servers' certificates. By default the host's."),
		})),
	}).needs("servers")
}
