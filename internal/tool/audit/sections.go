package audit

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/isthmus/isthmus/internal/lib/bounded"
)

// section is a table of counts, which the text and the HTML page both show.
type section struct {
	Title, Unit string
	Counts      []bounded.Count
}

func (r *Report) callSections() []section {
	return nonEmpty(
		section{"Called numbers", "calls", r.Seen.Called},
		section{"Calling numbers", "calls", r.Seen.Calling},
		section{"Outcomes", "calls", r.Seen.Outcomes},
		section{"Release causes", "calls", r.Seen.Causes},
		section{"Bearers", "calls", r.Seen.Bearers},
		section{"Categories", "calls", r.Seen.Categories},
		section{"Point codes and hosts", "calls", r.Seen.Relations},
	)
}

func (r *Report) messageSections() []section {
	return nonEmpty(
		section{"Encapsulations", "messages", r.Seen.Encapsulations},
		section{"Message types", "messages", r.Seen.Messages},
		section{"Parameters", "times", r.Seen.Parameters},
	)
}

func (r *Report) breachSections() []section {
	return nonEmpty(section{"Breaches of plan " + r.Plan, "findings", r.Breaches})
}

func (r *Report) routingSections() []section {
	if r.Routing == nil {
		return nil
	}
	return nonEmpty(
		section{"Routes from trunk " + r.Routing.From, "calls", r.Routing.Routes},
		section{"Parameters changed, lost or added", "calls", r.Routing.Parameters},
		section{"Rules applied", "times", r.Routing.Rules},
	)
}

func (r *Report) omissionSections() []section {
	return nonEmpty(section{"Skipped", "times", r.Skipped}, section{"Limits reached", "times", r.Limits})
}

func nonEmpty(sections ...section) []section {
	return slices.DeleteFunc(sections, func(s section) bool { return len(s.Counts) == 0 })
}

// Warnings returns what a reader must know before trusting the report.
func (r *Report) Warnings() (warnings []string) {
	if r.Damage != "" {
		warnings = append(warnings, r.Damage+"; the report covers what came before")
	}
	if r.Messages == 0 && r.Calls == 0 {
		warnings = append(warnings, "the capture holds no ISUP message and no call")
	} else if r.Routing != nil && r.Routing.Sender != "" && len(r.Routing.Routes) == 0 {
		warnings = append(warnings, fmt.Sprintf("no call comes from %s, so none is routed", r.Routing.Sender))
	}
	return warnings
}

func (r *Report) period() string {
	if r.Start.IsZero() {
		return ""
	}
	return fmt.Sprintf("%s UTC, for %v", r.Start.UTC().Format(time.DateTime), r.End.Sub(r.Start).Round(time.Second))
}

// Place returns where the call is: its circuit or Call-ID.
func (c *Call) Place() string {
	if c.CIC != nil {
		return fmt.Sprintf("%s to %s, CIC %d", c.From, c.To, *c.CIC)
	}
	return fmt.Sprintf("%s to %s, %s", c.From, c.To, c.CallID)
}

// grouped writes a number as 1,234,567.
func grouped(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
