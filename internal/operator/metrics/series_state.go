package metrics

import (
	"strconv"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/lib/version"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/sip"
)

var (
	buildInfo      = family{"isthmus_build_info", "Always 1; the labels name the build."}
	callLimit      = family{"isthmus_call_limit", "The most calls at one time: limits.calls."}
	shuttingDown   = family{"isthmus_shutting_down", "1 while the gateway drains before it exits."}
	reloads        = family{"isthmus_reloads_total", "Reloads of the configuration, by result."}
	reloadRefused  = family{"isthmus_last_reload_refused", "1 if the last reload was refused."}
	configLoaded   = family{"isthmus_config_loaded_timestamp_seconds", "When the configuration in force was read."}
	dropped        = family{"isthmus_dropped_total", "Spans, log lines, call records and HEP packets that were lost."}
	recordsWritten = family{"isthmus_records_written_total", "Call records written."}
	recordsQueued  = family{"isthmus_records_queued", "Call records that wait to be written."}
	recordErrors   = family{"isthmus_record_errors_total", "Failures to open, write, sync, rotate or delete a file of call records."}
	hepSent        = family{"isthmus_hep_packets_total", "HEP packets sent."}

	refusals          = family{"isthmus_sip_refusals_total", "SIP messages and connections that were refused or dropped outside any call, by reason."}
	emergencyRefusals = family{"isthmus_sip_emergency_refusals_total", "INVITEs to an emergency number that were refused before they became a call."}

	iamRefusals = family{"isthmus_isup_refusals_total", "IAMs on circuits that started no call, by reason: " +
		"unknown_point_code, unequipped_circuit, flooded_circuit, malformed_iam, blocked_circuit or wrong_state."}
	emergencyIAMRefusals = family{"isthmus_isup_emergency_refusals_total", "IAMs to an emergency number that started no call."}

	inTouch = family{"isthmus_cluster_in_touch", "1 while the node can write to the cluster's store."}
	unsaved = family{"isthmus_cluster_unsaved_calls", "Calls whose last change, or end, waits to be stored."}
	resumed = family{"isthmus_cluster_resumed_calls_total", "Calls claimed from other nodes."}

	trunkState    = family{"isthmus_trunk_state", "1 for the state that a trunk is in."}
	trunkDraining = family{"isthmus_trunk_draining", "1 while a trunk takes no new calls."}
	peers         = family{"isthmus_sip_peers", "Addresses of a trunk's peers, by what probes have found."}
	registrations = family{"isthmus_sip_registrations", "Contacts that a trunk's users have registered."}
	shed          = family{"isthmus_sip_overload_refusals_total", "Calls refused at once, because the gateway could not keep up."}
	circuits      = family{"isthmus_circuits", "Circuits of a trunk, by state."}
	reachable     = family{"isthmus_ss7_reachable", "1 while the far exchange can be reached."}
	congested     = family{"isthmus_ss7_congested", "1 while the way to the far exchange is congested."}
	associations  = family{"isthmus_m3ua_associations", "Associations that carry a trunk, by the state of the ASP."}
	lost          = family{"isthmus_m3ua_associations_lost_total", "Associations that have been lost."}
	linkState     = family{"isthmus_link_state", "1 for the state that a signalling link is in."}
	changeovers   = family{"isthmus_link_changeovers_total", "Changeovers in a trunk's link set."}
	spanAlarm     = family{"isthmus_span_alarm", "1 while a span of the trunk is in alarm."}
)

func (s *scrape) gateway(g State) {
	build := version.Get()
	s.value(buildInfo, labels{}.with("version", build.Version).with("commit", build.Commit).with("go_version", build.Go), 1)
	s.value(callLimit, nil, int64(g.MaxCalls))
	s.flag(shuttingDown, nil, g.ShuttingDown)

	s.value(reloads, labels{}.with("result", "applied"), int64(g.ReloadsApplied))
	s.value(reloads, labels{}.with("result", "refused"), int64(g.ReloadsRefused))
	s.flag(reloadRefused, nil, g.LastReloadRefused)
	s.value(configLoaded, nil, g.Loaded.Unix())

	for _, reason := range sip.RefusalReasons() {
		s.value(refusals, labels{}.with("reason", string(reason)), int64(g.Refusals.Counts[string(reason)]))
	}
	s.value(emergencyRefusals, nil, int64(g.Refusals.Emergency-g.Refusals.EmergencyIAMs))
	for _, reason := range e1bridge.RefusalReasons() {
		s.value(iamRefusals, labels{}.with("reason", string(reason)), int64(g.Refusals.Counts[string(reason)]))
	}
	s.value(emergencyIAMRefusals, nil, int64(g.Refusals.EmergencyIAMs))
	for trunk, n := range g.Shed {
		s.value(shed, labels{}.with("trunk", trunk), int64(n))
	}
	for what, n := range map[string]uint64{"spans": g.SpansDropped, "log_lines": g.LogLinesDropped, "records": g.Records.Lost, "hep": g.HEP.Dropped} {
		s.value(dropped, labels{}.with("what", what), int64(n))
	}
	s.value(recordsWritten, nil, int64(g.Records.Written))
	s.value(recordsQueued, nil, g.Records.Queued)
	s.value(recordErrors, nil, int64(g.Records.Errors))
	s.value(hepSent, nil, int64(g.HEP.Sent))

	if c := g.Cluster; c != nil {
		s.flag(inTouch, nil, c.InTouch)
		s.value(unsaved, nil, int64(c.Unsaved))
		s.value(resumed, nil, int64(c.Resumed))
	}
}

func (s *scrape) trunk(t admin.Trunk) {
	l := labels{}.with("trunk", t.Name)
	stateSet(s, trunkState, l, t.State, admin.Up, admin.Degraded, admin.Down, admin.Unknown, admin.Standby)
	s.flag(trunkDraining, l, t.Draining)
	if t.SS7 != nil {
		s.ss7(l, t.SS7)
		return
	}
	// Addresses are counted rather than named, because DNS may give a peer any number of them over time.
	countByState(s, peers, l, t.Addresses, func(a admin.Address) sip.Health { return a.State }, sip.Up, sip.Down, sip.Unknown)
	s.value(registrations, l, int64(len(t.Registrations)))
}

func (s *scrape) ss7(l labels, t *ss7.Status) {
	s.flag(reachable, l, t.Reachable)
	s.flag(congested, l, t.Congested)
	var blocked int
	for _, c := range t.Circuits {
		if c.Call == "" && len(c.BlockedLocally)+len(c.BlockedRemotely) > 0 {
			blocked++
		}
	}
	for state, n := range map[string]int{"idle": t.Idle, "busy": t.Busy, "blocked": blocked, "unavailable": t.Unavailable - blocked} {
		s.value(circuits, l.with("state", state), int64(n))
	}
	if t.M3UA != nil {
		countByState(s, associations, l, t.M3UA.Associations, func(a m3ua.AssociationStatus) string { return a.ASP },
			"connecting", "down", "inactive", "standby", "withdrawing", "activating", "active", "leaving", "closing")
		s.value(lost, l, int64(t.M3UA.Counters.AssociationsLost))
	}
	if t.Linkset != nil {
		for _, link := range t.Linkset.Links {
			state := link.State
			if link.Inhibited && state == "available" {
				state = "inhibited"
			}
			stateSet(s, linkState, l.with("slc", strconv.Itoa(int(link.SLC))), state, "failed", "aligning", "testing", "available", "blocked", "inhibited")
		}
		s.value(changeovers, l, int64(t.Linkset.Changeovers))
	}
	for _, e1 := range t.Spans {
		s.flag(spanAlarm, l.with("span", e1.Name), e1.Alarm != span.NoAlarm)
	}
}
