package cluster

import (
	"encoding/json"
	"fmt"
	"net"
	"strconv"
	"strings"
	"text/template"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

// withheld is part of every caller's number.
const withheld = "6500401"

// party is SIPp. A message that its scenario does not expect fails the call.
type party struct {
	rig.Container
	site *site
	name string
}

// traffic is what the office does.
type traffic struct {
	// Held is how many calls wait for cues. With load, short ones follow until it quits.
	Held    int
	load    bool
	session time.Duration
}

const callsPerSecond = 100

func (s *site) startParty(name string, host int, t traffic, args ...string) *party {
	var scenario strings.Builder
	check(s.t, template.Must(template.ParseFiles("testdata/"+name+".xml")).Execute(&scenario, t))
	s.t.Cleanup(func() {
		if s.t.Failed() {
			s.t.Logf("the errors of the %s:\n%.6000s", name, s.read(name+".errors"))
		}
	})
	p := &party{site: s, name: name}
	p.Container = s.run(host, append([]string{
		"sipp", "-sf", s.write(name+".xml", scenario.String()), "-i", s.addr(host), "-p", "5060", "-nostdin", "-buff_size", "4194304",
		"-aa", // for a survivor's OPTIONS
		"-max_invite_retrans", "7", "-default_behaviors", "abortunexp", "-fd", "1", "-trace_stat", "-stf", name + ".csv",
		"-trace_err", "-error_file", name + ".errors", "-trace_logs", "-log_file", name + ".log",
	}, args...)...)
	rig.Eventually(s.t, "the start of the "+name, func() bool { return p.counter("SuccessfulCall(C)") >= 0 })
	return p
}

// call starts the parties, and waits until the calls that are held have been answered and stored.
func (s *site) call(t traffic) {
	s.t.Helper()
	entry := floating
	if s.dispatcher != nil {
		entry = dispatcher
	}
	if t.session == 0 {
		t.session = 30 * time.Minute
	}
	args := []string{s.addr(entry), "-r", strconv.Itoa(callsPerSecond), "-l", "3000", "-cid_str", "%u@office", "-key", "session", fmt.Sprint(t.session.Seconds())}
	if !t.load {
		args = append(args, "-m", strconv.Itoa(t.Held))
	}
	s.carrier = s.startParty("carrier", carrierHost, t)
	s.office = s.startParty("office", officeHost, t, args...)
	s.expectOffice("waits", t.Held)
	s.expectStored()
}

func (s *site) expectStored() {
	s.t.Helper()
	for _, n := range s.nodes {
		if !n.dead {
			s.until(n.name+" has stored its calls", n.hasStored)
		}
	}
}

// counter returns one of SIPp's statistics, which are up to a second old, or -1.
func (p *party) counter(name string) int {
	rows := strings.Split(p.site.read(p.name+".csv"), "\n")
	for i, column := range strings.Split(rows[0], ";") {
		if column == name && len(rows) > 2 {
			value, err := strconv.Atoi(strings.Split(rows[len(rows)-2], ";")[i])
			check(p.site.t, err)
			return value
		}
	}
	return -1
}

// logged returns how often a call of the office has said "refused", "waits" or "ended".
func (s *site) logged(word string) int { return strings.Count(s.read("office.log"), word) }

func (s *site) expectOffice(word string, times int) {
	s.t.Helper()
	s.until(fmt.Sprintf("the office has logged %q %d times", word, times), func() bool {
		equal(s.t, "the office's failed calls", s.office.counter("FailedCall(C)"), 0)
		return s.logged(word) >= times
	})
}

// cue tells a range of the held calls to REFRESH or to END. They count from 1.
func (s *site) cue(what string, first, last int) {
	socket, err := net.Dial("udp", s.addr(officeHost)+":5060")
	check(s.t, err)
	defer socket.Close()
	pace := time.NewTicker(time.Second / (5 * callsPerSecond))
	defer pace.Stop()
	for call := first; call <= last; call++ {
		<-pace.C
		_, err := fmt.Fprintf(socket, "%s sip:office SIP/2.0\r\nTo: <sip:office>\r\nCall-ID: %d@office\r\nCSeq: %d %[1]s\r\nContent-Length: 0\r\n\r\n", what, call, time.Now().UnixMilli()%1e9)
		check(s.t, err)
	}
}

// quit has SIPp begin no more calls, and exit after the last.
func (p *party) quit() { p.site.signal(p.Container, "USR1") }

// finish waits for the calls to end, and returns how many SIPp has made or taken, none of which may have failed.
func (p *party) finish() int {
	s := p.site
	s.t.Helper()
	status := s.exitStatus(p.Container)
	equal(s.t, "the failed calls of the "+p.name, p.counter("FailedCall(C)"), 0)
	equal(s.t, "the exit status of the "+p.name, status, "0")
	return p.counter("SuccessfulCall(C)")
}

// finish stops everything once the calls have ended. Each must have one record, of
// an answered call that the right party ended. It returns the node that wrote each.
func (s *site) finish() (writers string) {
	s.t.Helper()
	calls := s.office.finish()
	s.carrier.quit()
	equal(s.t, "the carrier's calls", s.carrier.finish(), calls)
	byCall := map[string][]string{}
	for _, n := range s.nodes {
		if !n.dead {
			s.until(n.name+" is idle", n.isIdle)
			n.stop()
		}
		records := s.read(n.name + ".jsonl")
		equal(s.t, n.name+" shows the caller", strings.Contains(records+s.read(n.name+".jsonl.pending")+s.log(n.Container), withheld), false)
		for line := range strings.Lines(records) {
			var r struct {
				Node, Outcome string
				ReleasedBy    string `json:"released_by"`
				Cause         int
				In            struct {
					CallID string `json:"call_id"`
				}
			}
			check(s.t, json.Unmarshal([]byte(line), &r))
			if r.Outcome != "failed" || r.Cause != 41 && r.Cause != 42 { // refused by a node that stops or is overloaded
				byCall[r.In.CallID] = append(byCall[r.In.CallID], fmt.Sprint(r.Node, " ", r.Outcome, " ", r.ReleasedBy, " ", r.Cause))
			}
		}
	}
	equal(s.t, "the calls with records", len(byCall), calls)
	for call := 1; call <= calls; call++ {
		records := strings.Join(byCall[fmt.Sprint(call, "@office")], ", ")
		writer, rest, _ := strings.Cut(records, " ")
		equal(s.t, fmt.Sprint("the records of call ", call, " from ", writer), rest, "answered "+[...]string{"caller", "called"}[call%2]+" 16")
		writers += writer
	}
	s.t.Logf("%d calls have ended properly, with one record each; %d were dialled again", calls, s.logged("refused"))
	return writers
}
