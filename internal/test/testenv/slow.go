package testenv

import "testing"

// SkipUnderRace skips a long test that runs on one goroutine, where the race
// detector costs much and can find nothing.
func SkipUnderRace(t testing.TB) {
	t.Helper()
	if Race {
		t.Skip("it has one goroutine, and is run without the race detector")
	}
}
