package explain

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// example returns the explainer of a file in configs/.
func example(t testing.TB, name string) *Explainer {
	t.Helper()
	cfg, err := config.Load(filepath.Join(testenv.Root(t), "configs", name+".yaml"))
	if err != nil {
		t.Fatal(err)
	}
	e, err := New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func message(text string) *isup.Message {
	octets, _ := hex.DecodeString(text)
	m, _ := isup.Decode(octets)
	return m
}

// gist returns each trunk with its called number or its cause, and then the refusal.
func gist(r *Result) string {
	var parts []string
	for _, a := range r.Attempts {
		if a.Refusal != nil {
			parts = append(parts, fmt.Sprintf("%s cause %d", a.Trunk, a.Refusal.Cause))
			continue
		}
		text := a.Leaves.RequestURI
		if a.Leaves.ISUP != nil {
			called, _ := isup.Get[isup.CalledPartyNumber](a.Leaves.ISUP)
			tns, _ := isup.Get[isup.TransitNetworkSelection](a.Leaves.ISUP)
			text = fmt.Sprintf("%d:%s%s", called.Nature, strings.TrimPrefix(string(tns.Digits)+"/", "/"), called.Digits)
		}
		parts = append(parts, a.Trunk+prefixed(" user ", a.User)+" "+text)
	}
	if r.Refusal != nil {
		parts = append(parts, fmt.Sprintf("refused %d %d %s", r.Refusal.Cause, r.Refusal.Leaves.Status, r.Refusal.Leaves.Hex))
	}
	return strings.TrimSpace(strings.Join(parts, ", "))
}

// These are also what the examples in configs/ promise.
func TestCalls(t *testing.T) {
	const own = "subscribers"
	for _, tt := range []struct {
		config string
		query  Query
		want   string
	}{
		{"sweden", Query{From: own, Dialled: "112"}, "carrier 3:379112274, regional 3:379112274"},
		{"sweden", Query{From: own, Dialled: "urn:service:sos", Calling: "031-390 07 00"}, "carrier 3:379112480, regional 3:379112480"},
		{"sweden", Query{From: own, Dialled: "070-174 06 12"}, "regional 3:394221701740612, carrier 8:221701740612"},
		{"sweden", Query{From: own, Dialled: "+46701740699;npdi;rn=+46221"}, "regional 3:394221701740699, carrier 8:221701740699"},
		{"sweden", Query{From: own, Dialled: "90050"}, "carrier cause 28, regional cause 28, refused 28 484"},
		{"sweden", Query{From: "carrier", Dialled: "0846500412"}, "subscribers sip:+46846500412@127.0.0.1:5070;user=phone"},
		{"sweden", Query{From: "carrier", Dialled: "846500412"}, "subscribers sip:+46846500412@127.0.0.1:5070;user=phone"},
		{"sweden", Query{From: "carrier", Dialled: "220846500412", Nature: 8}, "subscribers sip:+46846500412;npdi;rn=220;rn-context=+46@127.0.0.1:5070;user=phone"},
		{"sweden", Query{From: "carrier", Dialled: "0701740605"}, "refused 3 404 0c0200028383"},
		{"sweden", Query{From: "carrier", Dialled: "37990050", Nature: 3}, "refused 28 484 0c020002839c"},

		{"softphone-se", Query{From: "phones", User: "alice", Dialled: "465 004 02"}, "phones user bob sip:+46846500402@127.0.0.1:5060;user=phone"},
		{"softphone-se", Query{From: "phones", User: "alice", Dialled: "0846500499"}, "phones cause 1, refused 1 404"},

		{"australia", Query{From: own, Dialled: "112"}, "legacy 2:14112000, carrier 2:14112/000"},
		{"australia", Query{From: own, Dialled: "000", Calling: "0491570006"}, "legacy 2:141162000201, carrier 2:141162/000201"},
		{"australia", Query{From: own, Dialled: "5550 4321"}, "carrier 2:14563/0255504321"},
		{"australia", Query{From: own, Dialled: "5550 1234"}, "carrier 2:145643/0255501234"},
		{"australia", Query{From: own, Dialled: "1300975707"}, "legacy 2:1411421300975707"},
		{"australia", Query{From: own, Dialled: "0011442079460123"}, "carrier 2:14565/0011442079460123"},
		{"australia", Query{From: own, Dialled: "1225"}, "carrier 2:14565/1225"},
		{"australia", Query{From: "legacy", Dialled: "142230255501901"}, "subscribers sip:+61255501901@127.0.0.1:5070;user=phone"},
		{"australia", Query{From: "legacy", Dialled: "0255501901", Nature: 2}, "refused 28 0 0c02000303809c"},
		{"australia", Query{From: "legacy", Dialled: "+61255501901"}, "subscribers sip:+61255501901@127.0.0.1:5070;user=phone"},
		{"australia", Query{From: "carrier", Dialled: "0255501901"}, "subscribers sip:+61255501901@127.0.0.1:5070;user=phone"},

		{"austria", Query{From: own, Dialled: "5550123"}, "carrier 3:23/15550123"},
		{"austria", Query{From: own, Dialled: "5550123", Calling: "+4315550190"}, "carrier 3:45/15550123"},
		{"austria", Query{From: own, Dialled: "133"}, "carrier 2:133"},
		{"austria", Query{From: "carrier", Dialled: "15550123", Nature: 3, TNS: "99"}, "refused 28 484 0c020002839c"},

		{"g500-gateway", Query{From: "old", Dialled: "1456930255501234"}, "new 2:145693/0255501234"},
		{"g500-gateway", Query{From: "old", IAM: message("01002001f30002000a82104165035255103204")}, "new 2:14563/0255501234"},
		{"g500-gateway", Query{From: "new", Dialled: "0255501234", TNS: "14563"}, "old 2:145630255501234"},
		{"g500-gateway", Query{From: "new", Dialled: "155630255501234"}, "old cause 3, refused 3 404 0c0200028383"},
		{"g500-gateway", Query{From: "old", Dialled: "14568", Nature: 2}, "refused 28 484 0c02000303809c"},
	} {
		r, err := example(t, tt.config).Explain(tt.query)
		if err != nil {
			t.Errorf("%s, %+v: %v", tt.config, tt.query, err)
		} else if got := gist(r); got != tt.want {
			t.Errorf("%s, %+v:\n got %s\nwant %s\n%s", tt.config, tt.query, got, tt.want, r)
		}
	}
}

func TestCircuits(t *testing.T) {
	const circuits = "opc: 1, network: national, circuits: 1-15, numbers: {plan: se}, bearer: {type: static, address: 127.0.0.1, base_port"
	cfg, err := config.Parse("f", []byte(`
trunks:
  stp: {type: m3ua, peers: "sctp://stp.invalid:2905", dpc: 2, `+circuits+`: 30000}}
  switch: {type: e1, links: "unix:///nowhere", dpc: 3, send_st: true, `+circuits+`: 31000}}
routes: {from: stp, prefix: "+46", to: [switch, stp]}`))
	if err != nil {
		t.Fatal(err)
	}
	e, _ := New(cfg)
	for dialled, want := range map[string]string{
		"0846500412":      "switch 3:846500412F, stp 3:846500412",
		"394220701740605": "switch 8:220701740605F, stp 8:220701740605",
		"+442079460123":   "refused 3 0 0c0200028383",
	} {
		if r, err := e.Explain(Query{From: "stp", Dialled: dialled}); err != nil || gist(r) != want {
			t.Errorf("%s: want %s, got %v and:\n%s", dialled, want, err, r)
		}
	}
}

func TestATrunksOwnWays(t *testing.T) {
	cfg, err := config.Parse("f", []byte(`
trunks:
  in: {peers: "udp://127.0.0.1:5070", trusted: true}
  out: {peers: "udp://sbc.invalid"}
routes: {from: in, to: out}`))
	if err != nil {
		t.Fatal(err)
	}
	cfg.Trunks[1].Advertise = netip.MustParseAddrPort("192.0.2.7:0")
	cfg.Trunks[1].Headers = sip.HeaderRules{Add: []mime.Header{{Name: "X-Site", Value: "north"}}, Remove: []string{"P-Asserted-Identity"}}
	e, _ := New(cfg)
	r, err := e.Explain(Query{From: "in", Dialled: "112", Calling: "+46846500400"})
	const want = "[From: <sip:+46846500400@192.0.2.7;user=phone> To: <sip:112@sbc.invalid> X-Site: north]"
	if err != nil || fmt.Sprint(r.Attempts[0].Leaves.Headers) != want {
		t.Errorf("want %s, got %v and:\n%s", want, err, r)
	}
}

func TestText(t *testing.T) {
	r, err := example(t, "softphone-se").Explain(Query{From: "phones", User: "alice", Dialled: "90000", Withheld: true})
	if err != nil {
		t.Fatal(err)
	}
	rest := r.String()
	for _, want := range []string{
		"In on trunk phones (sip), from user alice\n", "90000 -> 112 [ITS 6.2.1: 90000 becomes 112]\n",
		"Route for 112, an emergency call, from +46846500401 (withheld)\n  any call, to carrier\n",
		"Out on trunk carrier (sip-i)\n", "112 -> 379112274 (NoA 3) [ITS 6.2.1", "INVITE sip:+46379112274@127.0.0.1:5080;user=phone\n",
		"P-Asserted-Identity: <sip:+46846500401@", "Privacy: id\n", "digits=379112274", "presentation=1 (restricted)", "hex: 01",
	} {
		var found bool
		if _, rest, found = strings.Cut(rest, want); !found {
			t.Fatalf("no %q in its place in:\n%s", want, r)
		}
	}
}

func TestTheFarExchangeKnowsNoneOfOurRouting(t *testing.T) {
	r, err := example(t, "australia").Explain(Query{From: "carrier", Dialled: "0255501901"})
	if err != nil || r.Arrives.ISUP != nil {
		t.Errorf("got %v, and:\n%s", err, r)
	}
}

// The release with which an attempt ends is no part of the call.
func TestOnlyTheSetupIsExplained(t *testing.T) {
	r, err := example(t, "g500-gateway").Explain(Query{From: "old", Dialled: "145630255501234"})
	if err != nil || strings.Contains(r.String(), "cause") || !strings.Contains(r.String(), "category: 243 -> 10 [G549 table 13-1") {
		t.Errorf("got %v, and:\n%s", err, r)
	}
}

func TestBadQueries(t *testing.T) {
	e, iam := example(t, "sweden"), message("01002001f30002000a82104165035255103204")
	for want, q := range map[string]Query{
		`no trunk "x": the configuration has subscribers, carrier, regional`: {From: "x", Dialled: "112"},

		`has no user "eve"`:     {From: "subscribers", User: "eve", Dialled: "112"},
		"nothing is dialled":    {From: "subscribers", Dialled: " "},
		"no control character":  {From: "subscribers", Dialled: "112\r\nVia: x"},
		"at most 1024 bytes":    {From: "subscribers", Dialled: strings.Repeat("1", 1025)},
		"only sip, tel and urn": {From: "subscribers", Dialled: "sips:112@example.net"},
		"so no IAM arrives":     {From: "subscribers", Dialled: "112", Nature: 3},
		"is ANM, not IAM":       {From: "carrier", IAM: message("0900")},
		"brings its own":        {From: "carrier", IAM: iam, TNS: "23"},
		"no IAM holds a call":   {From: "carrier", Dialled: "zz", Nature: 3},
		`number "zz"`:           {From: "carrier", Dialled: "112", Calling: "zz"},
	} {
		if _, err := e.Explain(q); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestConcurrentQueries(t *testing.T) {
	e := example(t, "sweden")
	var asking sync.WaitGroup
	for i := range 20 {
		asking.Go(func() {
			number := fmt.Sprint("+468465005", 10+i)
			if r, err := e.Explain(Query{From: "subscribers", Dialled: number}); err != nil || r.Called != number || len(r.Attempts) != 2 {
				t.Errorf("%s: got %v, and:\n%s", number, err, r)
			}
		})
	}
	asking.Wait()
}

func FuzzExplain(f *testing.F) {
	f.Add("tel:+61255501234;rn=+611456", "0491570006", uint8(0), uint8(0))
	f.Add("145662131201234", "sip:%1b[2J@a", uint8(2), uint8(1))
	e := example(f, "australia")
	f.Fuzz(func(t *testing.T, dialled, calling string, nature, trunk uint8) {
		from := e.config.Trunks[int(trunk)%len(e.config.Trunks)].Name
		r, err := e.Explain(Query{From: from, Dialled: dialled, Calling: calling, Nature: isup.NatureOfAddress(nature)})
		switch {
		case err != nil && strings.Contains(err.Error(), "internal error"):
			t.Error(err)
		case err != nil:
		case r.Refusal == nil && len(r.Attempts) == 0, r.Refusal != nil && r.Refusal.Cause == 0, strings.Contains(r.String(), "\x1b"):
			t.Error(r)
		}
	})
}
