package registrar

import (
	"testing"

	"github.com/icholy/digest"
)

// An issuer judges guesses that the asking node's throttle may never answer. Were
// counts shared, a user could tell by their own login whether one was right.
func TestNonceCountSaysNothingOfAnotherUser(t *testing.T) {
	a := NewAuthenticator("realm", map[string]string{"alice": "secret", "mallory": "own"})
	challenge, err := digest.ParseChallenge(a.Challenge(source, false).Value)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []Verdict{Proved, Stale} {
		for user, password := range a.passwords {
			given, err := digest.Digest(challenge, digest.Options{Method: "REGISTER", URI: "sip:h", Count: 1, Username: user, Password: password})
			if err != nil {
				t.Fatal(err)
			}
			if got := a.VerifyForNode(given.String(), "REGISTER", source); got != want {
				t.Errorf("the verdict on %s is %d, want %d", user, got, want)
			}
		}
	}
}
