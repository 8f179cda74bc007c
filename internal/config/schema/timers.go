package schema

// circuitTimers are Q.764's, beside those of the signalling below.
func circuitTimers(below keys) node {
	repeat := func(message string) node {
		return period("15s", "60s", "Repeats an unacknowledged "+message+".").or("15s")
	}
	alert := func(message string) node {
		return period("5m", "15m", "Alerts of an unacknowledged "+message+".").or("5m")
	}
	return mapping("The trunk's timers.", keys{
		"no_answer": noAnswer(),
		"outage":    period("1s", "24h", "How long answered calls outlive the route.").or("1m"),
		"start_up":  period("1s", "24h", "Repeats the reset at start-up.").or("2s"),
		"t1":        repeat("REL"),
		"t2":        period("3m", "3m", "Waits for RES after the user's SUS.").or("3m"),
		"t4":        period("5m", "15m", "Waits for an answer to UPT.").or("5m"),
		"t5":        alert("REL"),
		"t6":        period("10s", "2m", "Waits for RES after the network's SUS.").or("2m"),
		"t7":        period("20s", "30s", "Waits for ACM or CON.").or("25s"),
		"t8":        period("10s", "15s", "Waits for COT after an IAM.").or("15s"),
		"t9":        period("90s", "3m", "Waits for ANM.").or("3m"),
		"t10":       period("4s", "6s", "Waits for a further digit of a number that could be whole.").or("4s"),
		"t11":       period("15s", "20s", "Waits for the called side.").or("15s"),
		"t12":       repeat("BLO"),
		"t13":       alert("BLO"),
		"t14":       repeat("UBL"),
		"t15":       alert("UBL"),
		"t16":       repeat("RSC"),
		"t17":       alert("RSC"),
		"t18":       repeat("CGB"),
		"t19":       alert("CGB"),
		"t20":       repeat("CGU"),
		"t21":       alert("CGU"),
		"t22":       repeat("GRS"),
		"t23":       alert("GRS"),
		"t24":       period("1s", "2s", "Waits for the check tone.").or("2s"),
		"t25":       period("1s", "10s", "Waits before the first recheck of continuity.").or("5s"),
		"t26":       period("1m", "3m", "Waits before a later recheck.").or("1m"),
		"t27":       period("4m", "15m", "Waits for CCR after a failed check.").or("4m"),
		"t29":       period("300ms", "600ms", "Waits for the next congestion indication that counts.").or("500ms"),
		"t30":       period("5s", "10s", "Waits before a step back from congestion.").or("5s"),
		"t33":       period("12s", "15s", "Waits for INF.").or("12s"),
		"t34":       period("2s", "4s", "Waits for the second segment of a message.").or("2s"),
		"t35":       period("15s", "20s", "Waits for a further digit of a number that is too short.").or("15s"),
		"t36":       period("10s", "15s", "Waits for COT or REL after a CCR.").or("15s"),
	}.shared("timers").with(below))
}

func m3uaTimers() node {
	return mapping("The timers of M3UA (RFC 4666).", keys{
		"ack":       period("100ms", "1m", "T(ack): repeats ASPUP or ASPAC.").or("2s"),
		"recovery":  period("100ms", "1m", "T(r): how long traffic waits for a standby.").or("2s"),
		"beat":      period("100ms", "10m", "T(beat): the silence after which BEAT is sent.").or("5s"),
		"audit":     period("100ms", "10m", "Repeats DAUD for destinations that are unavailable.").or("30s"),
		"reconnect": period("100ms", "10m", "The longest wait between attempts to connect.").or("5s"),
	})
}

func mtp2Timers() node {
	return mapping("The timers of MTP2 (Q.703).", keys{
		"t1":  period("40s", "50s", "Waits for the far end to finish proving.").or("45s"),
		"t2":  period("5s", "150s", "Waits for the far end to start aligning.").or("5s"),
		"t3":  period("1s", "2s", "Waits for the far end to start proving.").or("1.5s"),
		"t4n": period("7.5s", "9.5s", "Normal proving.").or("8.2s"),
		"t4e": period("400ms", "600ms", "Emergency proving.").or("500ms"),
		"t5":  period("80ms", "120ms", "Repeats SIB.").or("100ms"),
		"t6":  period("3s", "6s", "Waits for the far end to stop being busy.").or("5s"),
		"t7":  period("500ms", "2s", "Waits for an acknowledgement.").or("1.5s"),
	})
}

func mtp3Timers() node {
	return mapping("The timers of MTP3 (Q.704 and Q.707).", keys{
		"t1":      period("500ms", "1.2s", "Time-controlled changeover.").or("800ms"),
		"t2":      period("700ms", "2s", "Waits for COA.").or("1.4s"),
		"t4":      period("500ms", "1.2s", "Waits for CBA, the first time.").or("800ms"),
		"t5":      period("500ms", "1.2s", "Waits for CBA, the second time.").or("800ms"),
		"t10":     period("30s", "60s", "Repeats a route set test.").or("30s"),
		"t17":     period("800ms", "1.5s", "Waits before restarting a link.").or("1s"),
		"t19":     period("67s", "69s", "How long TRA is not answered after our own.").or("68s"),
		"t21":     period("1s", "65s", "Waits for TRA.").or("3s"),
		"test_t1": period("4s", "12s", "Waits for SLTA.").or("4s"),
		"test_t2": period("30s", "90s", "Repeats the link test.").or("30s"),
	})
}
