package transport

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestUnconfirmedMessagesAreBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var u unconfirmed
		reported := 0
		for range 10 * maxUnconfirmed {
			u.add(func(err error) {
				if errors.Is(err, ErrUnconfirmed) {
					reported++
				}
			})
		}
		u.report()
		if reported != 2*maxUnconfirmed {
			t.Errorf("%d messages were reported, want %d", reported, 2*maxUnconfirmed)
		}

		began := time.Now()
		for len(u.young)+len(u.old) > 0 {
			<-u.due()
			u.age()
		}
		if kept := time.Since(began); kept != 2*unconfirmedTime {
			t.Errorf("the last were kept for %v, want %v", kept, 2*unconfirmedTime)
		}
	})
}
