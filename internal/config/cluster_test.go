package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nkeys"
)

func TestClusterDefaults(t *testing.T) {
	t.Setenv("NATS_SECRET", "s3")
	cfg, err := Parse("f.yaml", []byte("cluster:\n  servers: [tls://a.example, tls://b.example, nats://c.example]\n  login: {user: gw, password_env: NATS_SECRET}\n"))
	if err != nil {
		t.Fatal(err)
	}
	host, _ := os.Hostname()
	if c := cfg.Cluster; c.Node != host || c.Name != "default" || c.Replicas != 3 || c.Lease != 5*time.Second || c.User != "gw" || c.Password != "s3" {
		t.Errorf("got %+v", c)
	}
	if warnings := cfg.Warnings.Error(); strings.Count(warnings, "unencrypted") != 1 {
		t.Errorf("want one warning of a server without TLS, got %s", warnings)
	}
}

func TestClusterErrors(t *testing.T) {
	dir := t.TempDir()
	user, _ := nkeys.CreateUser()
	seed, _ := user.Seed()
	for name, text := range map[string]string{"user.nk": "\ufeff" + string(seed) + "\r\n", "empty.nk": ""} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const servers = "servers: nats://127.0.0.1, "
	for keys, want := range map[string]string{
		servers + "login: {nkey_file: user.nk}":      "",
		"":                                           `"servers" is missing`,
		"servers: []":                                "at least one server",
		"servers: 127.0.0.1:4222":                    "not of the form nats://",
		"servers: 'nats://a,b'":                      "neither an IP address nor a host name",
		"servers: nats://a:0":                        "want a port",
		"servers: 'nats://gw:hunter2@a'":             "seems to hold credentials",
		servers + "name: a.b":                        "no name for a cluster",
		servers + "node: 'a b'":                      "is no name",
		servers + "lease: 10ms":                      "from 1s to 20s",
		servers + "secret: hunter2":                  "at least 16",
		servers + "secret: 0123456789abcdef,hunter2": "needs quotes",
		servers + "secret: 0123456789abcdef, secret_env: A": "not both",
		servers + "login: {}":                               "the login needs",
		servers + "login: {user: gw}":                       `needs a "password"`,
		servers + "login: {password: hunter2}":              `"user" is missing`,
		servers + "login: {user: gw, token: hunter2}":       "not both",
		servers + "login: {nkey_file: empty.nk}":            "no seed",
		servers + "login: {creds_file: user.nk}":            "no user JWT",
		servers + "tls: {ca: user.nk}":                      "no certificate",
	} {
		var got string
		if _, err := Parse(filepath.Join(dir, "f.yaml"), []byte("cluster: {"+keys+"}")); err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) || want == "" && got != "" || strings.Contains(got, "hunter2") || strings.Contains(got, string(seed)) {
			t.Errorf("%s: got %q, want %q", keys, got, want)
		}
	}
}

func TestClusterWithUsersNeedsASecret(t *testing.T) {
	const file = "trunks: {a: {users: {u: {password: hemligt}}}}\ncluster:\n  servers: nats://127.0.0.1\n"
	if got := said(file); !strings.Contains(got, `needs a "secret"`) {
		t.Errorf("without one: %s", got)
	}
	t.Setenv("CLUSTER_SECRET", secret+"\n")
	for _, key := range []string{"  secret: " + secret, "  secret_env: CLUSTER_SECRET"} {
		if got := mustParse(t, file+key).Cluster.Secret; got != secret {
			t.Errorf("%s gives %q", key, got)
		}
	}
	t.Setenv("CLUSTER_SECRET", " ")
	if got := said(file + "  secret_env: CLUSTER_SECRET"); !strings.Contains(got, "at least 16") {
		t.Errorf("with a blank: %s", got)
	}
	t.Setenv("CLUSTER_SECRET", "")
	if got := mustParse(t, file+"  secret_env: CLUSTER_SECRET").Unset; len(got) != 1 {
		t.Errorf("unset are %v", got)
	}
}
