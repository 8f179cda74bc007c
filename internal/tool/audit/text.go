package audit

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
)

// WriteText writes the report for a terminal. It lists the calls if they were routed.
func (r *Report) WriteText(out io.Writer) error {
	w := bufio.NewWriter(out) // The writer keeps its first error for Flush.
	fmt.Fprintf(w, "Frames         %s\nISUP messages  %s\nCalls          %s\nFindings       %s, against plan %s\n",
		grouped(r.Frames), grouped(r.Messages), grouped(r.Calls), grouped(r.FindingCount), r.Plan)
	if period := r.period(); period != "" {
		fmt.Fprintf(w, "Captured       %s\n", period)
	}
	for _, s := range slices.Concat(r.breachSections(), r.routingSections(), r.callSections(), r.messageSections(), r.omissionSections()) {
		fmt.Fprintf(w, "\n%s\n%10s  %11s\n", s.Title, s.Unit, "first frame")
		for _, c := range s.Counts {
			fmt.Fprintf(w, "%10s  %11d  %s\n", grouped(c.Count), c.Frame, c.Name)
		}
	}
	if len(r.Findings) > 0 {
		fmt.Fprintf(w, "\nFindings (%s of %s)\n", grouped(len(r.Findings)), grouped(r.FindingCount))
	}
	for _, f := range r.Findings {
		fmt.Fprintf(w, "  frame %d: %s: %s; %s\n", f.Frame, f.Clause, f.Rule, strings.TrimSpace(f.Field+" "+f.Value))
	}
	if r.Routing != nil && len(r.CallList) > 0 {
		fmt.Fprintf(w, "\nCalls (%s of %s)\n", grouped(len(r.CallList)), grouped(r.Calls))
		for _, c := range r.CallList {
			c.writeRoute(w)
		}
	}
	return w.Flush()
}

func (c *Call) writeRoute(w io.Writer) {
	if c.Route == nil {
		return
	}
	fmt.Fprintf(w, "  frame %d: %s calls %s: %s\n", c.Frame, cmp.Or(c.Calling, "no number"), c.Called, c.Route.Verdict)
	for _, a := range c.Route.Attempts {
		fmt.Fprintf(w, "      %s: %s%s%s%s\n", a.Trunk, cmp.Or(a.Refusal, a.Called), listed("changed", a.Changed), listed("lost", a.Lost), listed("added", a.Added))
	}
}

func listed(fate string, names []string) string {
	if len(names) == 0 {
		return ""
	}
	return "; " + fate + " " + strings.Join(names, ", ")
}
