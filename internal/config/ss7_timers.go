package config

import (
	"time"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/internal/config/schema"
)

// protocolTimer declares a timer whose range and default the protocol's own package enforces. The function validate checks
// the timers that are set so far. A test holds the range that is given here against that package's.
func protocolTimer(name string, to *time.Duration, validate func() error, usual string, least, most time.Duration, help string) declaration {
	return key(name, text("", func(v value, text string) {
		d, err := parseDuration(text)
		if err != nil || d <= 0 { // Zero would stand for the default.
			v.Fail("want a time above zero, such as 500ms, 20s or 5m, found %q", text)
			return
		}
		*to = d
		if !v.Accept(validate()) {
			*to = 0
		}
	}).within(schema.Duration, int64(least), int64(most)), help).zeroMeans(usual)
}

func isupTimers(t *e1bridge.Timers) []declaration {
	timer := func(name, usual string, least, most time.Duration, help string) declaration {
		var d time.Duration
		return protocolTimer(name, &d, func() error { return t.Set(name, d) }, usual, least, most, help)
	}
	repeat := func(name, message string) declaration {
		return timer(name, "15s", 15*second, minute, "An unacknowledged "+message+" is repeated after this time.")
	}
	alert := func(name, message string) declaration {
		return timer(name, "5m", 5*minute, 15*minute, "An unacknowledged "+message+" raises a maintenance alert after this time.")
	}
	return []declaration{
		repeat("t1", "REL"),
		timer("t2", "3m", 3*minute, 3*minute, "This is the wait for RES after the user's SUS."),
		timer("t4", "5m", 5*minute, 15*minute, "This is the wait for an answer to UPT."),
		alert("t5", "REL"),
		timer("t6", "2m", 10*second, 2*minute, "This is the wait for RES after the network's SUS."),
		timer("t7", "25s", 20*second, 30*second, "This is the wait for ACM or CON."),
		timer("t8", "15s", 10*second, 15*second, "This is the wait for COT after an IAM."),
		timer("t9", "3m", 90*second, 3*minute, "This is the wait for ANM. Of `t9` and `no_answer`, the first to expire ends the call."),
		timer("t10", "4s", 4*second, 6*second, "This is the wait for a further digit of a number that could be complete."),
		timer("t11", "15s", 15*second, 20*second, "This is the wait for the called side to respond to an incoming call."),
		repeat("t12", "BLO"), alert("t13", "BLO"),
		repeat("t14", "UBL"), alert("t15", "UBL"),
		repeat("t16", "RSC"), alert("t17", "RSC"),
		repeat("t18", "CGB"), alert("t19", "CGB"),
		repeat("t20", "CGU"), alert("t21", "CGU"),
		repeat("t22", "GRS"), alert("t23", "GRS"),
		timer("t24", "2s", second, 2*second, "This is the wait for the tone of a continuity check."),
		timer("t25", "5s", second, 10*second, "This is the wait before the first continuity recheck."),
		timer("t26", "1m", minute, 3*minute, "This is the wait before each later continuity recheck."),
		timer("t27", "4m", 4*minute, 15*minute, "This is the wait for CCR after a failed continuity check."),
		timer("t29", "500ms", 300*ms, 600*ms, "After a congestion indication, further ones are ignored for this time."),
		timer("t30", "5s", 5*second, 10*second, "After this time without a congestion indication, traffic is restored by one step."),
		timer("t33", "12s", 12*second, 15*second, "This is the wait for INF after an INR."),
		timer("t34", "2s", 2*second, 4*second, "This is the wait for SGM, the second segment of a message."),
		timer("t35", "15s", 15*second, 20*second, "This is the wait for a further digit of a number that is too short."),
		timer("t36", "15s", 10*second, 15*second, "This is the wait for COT or REL after a CCR."),
		timer("start_up", "2s", second, 24*hour, "Circuits are used after this time even if their reset at start-up is not acknowledged."),
		timer("outage", "1m", second, 24*hour, "Answered calls stay up for this long after the route to the far exchange is lost."),
	}
}

func m3uaTimers(t *m3ua.Timers) form {
	check := func() error { return t.Validate() }
	return section(
		protocolTimer("ack", &t.Ack, check, "2s", 100*ms, minute, "An unacknowledged ASPUP or ASPAC is repeated after T(ack), without limit."),
		protocolTimer("recovery", &t.Recovery, check, "2s", 100*ms, minute, "Traffic waits T(r) for a standby ASP, and is then discarded."),
		protocolTimer("beat", &t.Beat, check, "5s", 100*ms, 10*minute,
			"BEAT is sent after a silence of T(beat). After as much silence again, the association is aborted."),
		protocolTimer("audit", &t.Audit, check, "30s", 100*ms, 10*minute,
			"DAUD is sent at this interval for destinations that are unavailable or restricted."),
		protocolTimer("reconnect", &t.Reconnect, check, "5s", 100*ms, 10*minute, "This is the longest wait between attempts to connect. "+
			"The wait doubles from 0.1 s, and starts afresh after an association that lasted 10 s."),
	)
}

func mtp2Timers(t *mtp2.Timers) form {
	check := func() error { return t.Validate() }
	return section(
		protocolTimer("t1", &t.T1, check, "45s", 40*second, 50*second, "This is the wait for the far end to finish proving."),
		protocolTimer("t2", &t.T2, check, "5s", 5*second, 150*second, "This is the wait for the far end to start aligning."),
		protocolTimer("t3", &t.T3, check, "1.5s", second, 2*second, "This is the wait for the far end to start proving."),
		protocolTimer("t4n", &t.T4n, check, "8.2s", 7500*ms, 9500*ms, "This is the normal proving period."),
		protocolTimer("t4e", &t.T4e, check, "500ms", 400*ms, 600*ms, "This is the emergency proving period."),
		protocolTimer("t5", &t.T5, check, "100ms", 80*ms, 120*ms, "SIB is repeated at this interval."),
		protocolTimer("t6", &t.T6, check, "5s", 3*second, 6*second, "This is the wait for the far end to stop being busy."),
		protocolTimer("t7", &t.T7, check, "1.5s", 500*ms, 2*second, "This is the wait for an acknowledgement."),
	)
}

func mtp3Timers(t *mtp3.Timers) form {
	check := func() error { return t.Validate() }
	return section(
		protocolTimer("t1", &t.T1, check, "800ms", 500*ms, 1200*ms, "A time-controlled changeover holds traffic back for this long."),
		protocolTimer("t2", &t.T2, check, "1.4s", 700*ms, 2*second, "This is the wait for the changeover acknowledgement, COA."),
		protocolTimer("t4", &t.T4, check, "800ms", 500*ms, 1200*ms, "This is the first wait for the changeback acknowledgement, CBA."),
		protocolTimer("t5", &t.T5, check, "800ms", 500*ms, 1200*ms, "This is the second wait for the changeback acknowledgement, CBA."),
		protocolTimer("t10", &t.T10, check, "30s", 30*second, minute, "A route set test is repeated at this interval."),
		protocolTimer("t17", &t.T17, check, "1s", 800*ms, 1500*ms, "This is the wait before a failed link is restarted."),
		protocolTimer("t19", &t.T19, check, "68s", 67*second, 69*second,
			"After the gateway has sent TRA, it does not answer one for this long."),
		protocolTimer("t21", &t.T21, check, "3s", second, 65*second,
			"This is the wait for the far end's TRA. Q.704 asks for 63 to 65 s, but some exchanges never send one."),
		protocolTimer("test_t1", &t.TestT1, check, "4s", 4*second, 12*second, "This is the wait for SLTA, the answer to a link test."),
		protocolTimer("test_t2", &t.TestT2, check, "30s", 30*second, 90*second, "The link test is repeated at this interval."),
	)
}
