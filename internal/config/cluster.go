package config

import (
	"cmp"
	"crypto/x509"
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
)

// clusterName admits what NATS takes in the name of a bucket.
var clusterName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,32}$`)

// clusterSection leaves *to nil unless the file has the section. The files that it names
// reload without a field of their own, because [cluster.Config.Fixed] leaves them out.
func clusterSection(to **cluster.Config) form {
	c := cmp.Or(*to, new(cluster.Config))
	node := text(nameRule, func(v value, name string) {
		c.Node = name
		if !isName(name) {
			v.Fail("%q is no name: want up to %d letters, digits and _ . + @ -", name, maxNameLength)
		}
	})
	name := text("up to 32 letters, digits, `_` and `-`", func(v value, name string) {
		c.Name = name
		if !clusterName.MatchString(name) {
			v.Fail("%q is no name for a cluster: want up to 32 of A-Z, a-z, 0-9, _ and -", name)
		}
	})
	security := keyPair(&c.Certificate, key("ca", caFile(func(pem []byte, _ *x509.CertPool) { c.CAs = pem }),
		"This PEM file holds the CAs that issue the servers' certificates.").without("the host's CAs"))
	allReload(security.keys...)
	checkSecret := func(v value) {
		isSet := c.Secret != ""
		c.Secret = strings.TrimSpace(c.Secret)
		if isSet && len(c.Secret) < minToken {
			v.Fail(`a secret has at least %d characters: "openssl rand -hex 16" makes one`, minToken)
		}
	}
	return section(
		key("node", node,
			"This is the node's name, which no other node may have. It also appears in call records.").without("the host's name"),
		key("name", name, "This name keeps the cluster apart from others on the same servers.").or("default"),
		key("tls", security.then(func(value) { c.TLS = true }), "This key makes TLS toward NATS mandatory, and can give a client "+
			"certificate. A reload reads its files again, but cannot turn TLS on or off."),
		key("servers", list(natsServer(c)), "The node connects to these NATS servers. The port defaults to 4222. "+
			"Further servers that NATS announces are not used.").required("[nats://127.0.0.1:4222]"),
		key("replicas", integer(&c.Replicas, 1, 5), "This many servers hold the cluster's state. It counts only when the bucket is created.").
			without("3 with three or more servers, or else 1"),
		key("lease", duration(&c.Lease, second, 20*second),
			"After a node has been silent for this long, another node claims its calls.").or("5s"),
		key("login", natsLogin(c), "The node logs in to NATS in one of four ways: as a user with a password, "+
			"by a token, by an NKey, or by a credentials file."),
		key("secret", password(&c.Secret).described("at least 16 random characters").thenIfValid(checkSecret),
			"The secret protects stored registrations, and must be the same at each node. A cluster with users needs it or `secret_env`."),
		key("secret_env", passwordFromEnv(&c.Secret).thenIfValid(checkSecret), "This variable holds the secret, instead of `secret`.").
			insteadOf("secret"),
	).thenIfValid(func(v value) {
		if len(c.Servers) == 0 {
			v.Place("servers").Fail("want at least one server, such as nats://127.0.0.1:4222")
		}
		if c.Node == "" {
			c.Node, _ = os.Hostname()
		}
		if len(c.Servers) >= 3 {
			c.Replicas = cmp.Or(c.Replicas, 3)
		}
		c.Replicas = cmp.Or(c.Replicas, 1)
		*to = c
	})
}

// checkClusterSecret refuses a cluster that has users and no secret.
func checkClusterSecret(c *Config, root value) {
	v, clustered := root.Get("cluster")
	if clustered && v.Kind == yamlfile.Mapping && !v.Has("secret") && !v.Has("secret_env") &&
		slices.ContainsFunc(c.Trunks, func(t Trunk) bool { return len(t.Users) > 0 }) {
		v.Fail(`a cluster with users needs a "secret" or a "secret_env", the same at each node: "openssl rand -hex 16" makes one`)
	}
}

func natsServer(c *cluster.Config) form {
	return text("`nats://HOST:PORT` or `tls://HOST:PORT`", func(v value, text string) {
		u, err := url.Parse(text)
		if err != nil || u.Scheme != "nats" && u.Scheme != "tls" || u.Hostname() == "" || u.Path+u.RawQuery+u.Fragment != "" {
			v.Fail("%q is not of the form nats://HOST:PORT or tls://HOST:PORT", text)
			return
		}
		switch ip, _ := netip.ParseAddr(u.Hostname()); {
		case !checkHost(v, u.Hostname()), !checkURLPort(v, u.Port()):
		case slices.Contains(c.Servers, text):
			v.Fail("%s is given twice", text)
		case u.Scheme == "nats" && !c.TLS && !ip.IsLoopback() && u.Hostname() != "localhost":
			v.Warn("calls, restricted numbers among them, go to this server unencrypted: write tls://")
		}
		c.Servers = append(c.Servers, text)
	}).matching(`^(nats|tls)://.`)
}

func natsLogin(c *cluster.Config) form {
	checkFile := func(v value) { v.Accept(c.CheckLogin()) }
	ways := []declaration{
		key("user", plainText(&c.User), "The node logs in as this user, with `password` or `password_env`."),
		key("token", password(&c.Token), "The node logs in with this token."),
		key("token_env", passwordFromEnv(&c.Token), "This variable holds the token, instead of `token`."),
		key("nkey_file", pemFile(&c.NKey).thenIfValid(checkFile), "This file holds the seed of a user's NKey."),
		key("creds_file", pemFile(&c.Credentials).thenIfValid(checkFile), "This file holds a user's JWT and seed.").reloads(),
	}
	all := section(append(ways, key("password", password(&c.Password), "This is the password of `user`."), passwordEnvKey(&c.Password))...)
	return all.readBy(func(v value) {
		given := slices.DeleteFunc(slices.Clone(ways), func(way declaration) bool { return !v.Has(way.name) })
		if len(given) > 1 {
			v.Place(given[1].name).Fail("give %q or %q, not both", given[0].name, given[1].name)
			return
		}
		switch valid := v.Try(all.read); {
		case len(given) == 0 && hasPassword(v):
			need(v, "user", "gateway")
		case !v.Has("user") && hasPassword(v):
			v.Place("password").Place("password_env").Fail(`a password goes with a "user"`)
		case valid && v.Has("user"):
			needPassword("login")(v)
		case valid && len(given) == 0:
			v.Fail(`the login needs a "user", "token", "token_env", "nkey_file" or "creds_file"`)
		}
	})
}
