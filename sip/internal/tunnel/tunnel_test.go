package tunnel

import (
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

var (
	here, there = netip.MustParseAddrPort("192.0.2.1:5060"), netip.MustParseAddrPort("192.0.2.2:5060")
	flow        = transport.Flow{Network: transport.TLS, Local: here, Remote: there}.ViaEdge(transport.Edge{Node: "b", Proven: []string{"t"}})
)

// Nodes of two releases run side by side, so these octets are a promise.
const flowV1 = "03544c53" + "06c0000201c413" + "06c0000202c413" + "020000" + "0162" + "020000" + "010174" + "00"

var samples = map[string]Packet{
	"01016101" + flowV1 + "0178":           &Inbound{flow, []byte("x")},
	"010161020174017a03425945":             &Claim{"t", Request{"z", "BYE"}},
	"01016103" + flowV1 + "0178":           &Outbound{flow, []byte("x")},
	"01016104017a03425945":                 &SendFailure{Request{"z", "BYE"}},
	"010161050701630342594506c0000202c413": &VerifyRequest{7, "c", "BYE", there},
	"010161060703":                         &VerifyResponse{7, registrar.Proved},
}

func TestVersion1(t *testing.T) {
	for text, packet := range samples {
		data := Encode("a", packet)
		if got := hex.EncodeToString(data); got != text {
			t.Errorf("%T is %s, want %s", packet, got, text)
		}
		if sender, got, err := Decode(data); err != nil || sender != "a" || !reflect.DeepEqual(got, packet) {
			t.Errorf("%T is read as %+v from %q, %v", packet, got, sender, err)
		}
		for n := range data {
			if _, _, err := Decode(data[:n]); !errors.Is(err, stored.ErrDamaged) {
				t.Errorf("%d octets of %T give %v", n, packet, err)
			}
		}
		data[0]++
		if _, _, err := Decode(data); !errors.Is(err, stored.ErrNewer) {
			t.Errorf("version 2 of %T gives %v", packet, err)
		}
	}
}

func TestFlowCannotRedialAnotherHost(t *testing.T) {
	data, _ := hex.DecodeString("01016103" + "03544350" + "06c0000201c413" + "06c0000202c413" + "06c0000203c413" + "0162" + "020000" + "0000" + "0178")
	if _, _, err := Decode(data); !errors.Is(err, stored.ErrDamaged) {
		t.Errorf("got %v", err)
	}
	data[26] = 2
	if _, _, err := Decode(data); err != nil {
		t.Errorf("the same host gives %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, packet := range samples {
		f.Add(Encode("a", packet))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		sender, packet, err := Decode(data)
		if err != nil {
			return
		}
		if _, again, err := Decode(Encode(sender, packet)); err != nil || !reflect.DeepEqual(again, packet) {
			t.Errorf("%+v comes back as %+v, %v", packet, again, err)
		}
	})
}

func TestBudget(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var b Budget
		spend := func(class Class, size, want int) {
			t.Helper()
			n := 0
			for b.Spend(class, there.Addr(), size) {
				n++
			}
			if n != want {
				t.Errorf("class %d has passed %d messages of %d octets, want %d", class, n, size, want)
			}
		}
		spend(Stranger, 500, 50)
		if b.Spend(Stranger, here.Addr(), 500) {
			t.Error("another stranger has a budget of its own")
		}
		spend(Login, 500, 1000)
		spend(Phone, 9000, 100)
		spend(Peer, 500, 20_000)
		time.Sleep(time.Second / 10)
		spend(Stranger, 500, 5)
		time.Sleep(time.Hour)
		spend(Stranger, 500, 50)
	})
}

func TestPermissionLastsAsLongAsItsCall(t *testing.T) {
	message := func(method wire.Method, status int) *wire.Message {
		return &wire.Message{CallID: "1", Method: method, Status: status}
	}
	for _, tt := range []struct {
		seen []*wire.Message
		open bool
	}{
		{[]*wire.Message{message("INVITE", 180)}, true},
		{[]*wire.Message{message("INVITE", 486)}, false},
		{[]*wire.Message{message("INVITE", 200), message("INVITE", 491), message("INFO", 481)}, true},
		{[]*wire.Message{message("INVITE", 200), message("BYE", 0), message("BYE", 200)}, false},
	} {
		t.Run(fmt.Sprint(len(tt.seen), tt.open), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p, next := NewPermissions(), message("INFO", 0)
				p.PermitCall(message("INVITE", 0), there.Addr())
				for _, m := range append(tt.seen, message("ACK", 0)) {
					if !p.Allow(m, there.Addr()) || p.Allow(m, here.Addr()) {
						t.Errorf("%+v has no permission, or one to another host", m)
					}
				}
				time.Sleep(callTime)
				if open := p.Allow(next, there.Addr()); open != tt.open {
					t.Errorf("after a day, open is %v", open)
				}
				time.Sleep(2 * callTime)
				if p.Allow(next, there.Addr()) {
					t.Error("it is open after two more")
				}
			})
		})
	}
}

func TestRecentIsBounded(t *testing.T) {
	r := expiringMap{span: time.Hour, limit: 10}
	for key := range uint64(100) {
		r.put(key, true)
	}
	if _, found := r.get(90); !found || len(r.young)+len(r.old) > 20 {
		t.Errorf("it holds %v and %v", r.young, r.old)
	}
}
