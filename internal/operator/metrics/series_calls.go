package metrics

import (
	"slices"
	"strconv"

	"github.com/isthmus/isthmus/call"
)

var (
	callAttempts      = family{"isthmus_call_attempts_total", "Calls received from a trunk, or tries to place one on it."}
	callAnswers       = family{"isthmus_call_answers_total", "Attempts that were answered."}
	callsInProgress   = family{"isthmus_calls_in_progress", "Attempts that have not been released."}
	callOutcomes      = family{"isthmus_call_outcomes_total", "Attempts that have ended, by outcome."}
	callReleases      = family{"isthmus_call_releases_total", "Attempts that have ended, by who released and Q.850 cause."}
	callSetup         = family{"isthmus_call_setup_delay_seconds", "Time from an attempt's start to alerting, or to an answer without it."}
	callDuration      = family{"isthmus_call_duration_seconds", "Time from answer to release."}
	callFailovers     = family{"isthmus_call_failovers_total", "Failed tries of a trunk after which another peer or trunk was tried."}
	emergencyCalls    = family{"isthmus_emergency_calls_total", "Attempts that were emergency calls."}
	emergencyFailures = family{"isthmus_emergency_failures_total", "Emergency attempts that failed or were dropped."}
)

// usualCauses lists the causes that have a series before they first occur. A series for all
// 384 pairs of party and cause, for each trunk and direction, would swamp the other metrics.
var usualCauses = [...][]int{
	call.Gateway: {3, 18, 19, 28, 34, 38, 41, 42, 102},
	call.Caller:  {16, 31},
	call.Called:  {1, 16, 17, 18, 19, 21, 27, 28, 31, 34, 38, 41, 42, 127},
}

func (s *scrape) calls(name string, t *trunk) {
	l := labels{}.with("trunk", name)
	s.callCounters(l.with("direction", "in"), &t.in)
	s.callCounters(l.with("direction", "out"), &t.out)
	s.value(callFailovers, l, t.out.failovers.Load())
}

func (s *scrape) callCounters(l labels, t *callCounters) {
	s.value(callAnswers, l, t.answers.Load()) // Answers are read first, so that they never outnumber the attempts.
	s.value(callAttempts, l, t.attempts.Load())
	s.value(callsInProgress, l, t.inProgress.Load())
	s.value(emergencyCalls, l, t.emergencies.Load())
	s.value(emergencyFailures, l, t.emergencyFailures.Load())
	s.histogram(callSetup, l, &setupBounds, &t.setup)
	s.histogram(callDuration, l, &durationBounds, &t.duration)
	for i, outcome := range outcomes {
		s.value(callOutcomes, l.with("outcome", string(outcome)), t.outcomes[i].Load())
	}
	for by := range t.releases {
		for cause := range t.releases[by] {
			if n := t.releases[by][cause].Load(); n > 0 || slices.Contains(usualCauses[by], cause) {
				s.value(callReleases, l.with("by", call.Party(by).String()).with("cause", strconv.Itoa(cause)), n)
			}
		}
	}
}
