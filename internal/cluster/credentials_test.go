package cluster

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"github.com/isthmus/isthmus/internal/test/natstest"
)

// operator returns the configuration of a server that trusts one, and for each
// user a file of credentials for its account. Those of the first user are revoked.
func operator(users int) (config string, files [][]byte) {
	signer, account, system := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount())
	claims := jwt.NewAccountClaims(must(account.PublicKey()))
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	for i := range users {
		user := must(nkeys.CreateUser())
		token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
		files = append(files, must(jwt.FormatUserConfig(token, must(user.Seed()))))
		if i == 0 {
			claims.Revoke(must(user.PublicKey()))
		}
	}
	ofSystem := jwt.NewAccountClaims(must(system.PublicKey()))
	return fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload: {%[2]s: %q, %s: %q}",
		must(jwt.NewOperatorClaims(must(signer.PublicKey())).Encode(signer)),
		ofSystem.Subject, must(ofSystem.Encode(signer)), claims.Subject, must(claims.Encode(signer))), files
}

func TestCredentialsAreRenewed(t *testing.T) {
	t.Parallel()
	config, files := operator(3)
	a := start(t, natstest.Start(t, config), "a", func(h *host) { h.config.Credentials = files[1] })
	a.connect(1)
	a.expectCalls(1)

	a.Renew(Config{Credentials: files[0]})
	a.way.Mend()
	a.until("be refused", func() bool { return strings.Contains(strings.ToLower(a.output()), "authorization violation") })
	a.Renew(Config{Credentials: files[2]})
	a.hangUp()
	expectRecords(t, 1, a)
	if strings.Contains(a.output(), "eyJ") {
		t.Error("the log holds a JWT")
	}
}
