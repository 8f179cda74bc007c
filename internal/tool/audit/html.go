package audit

import (
	_ "embed"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/isthmus/isthmus/isup"
)

//go:embed report.html
var pageSource string

var page = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report").Funcs(template.FuncMap{
		"grouped": grouped,
		"join":    func(names []string) string { return strings.Join(names, ", ") },
		"cause":   numbered[isup.Cause],
	}).Parse(pageSource))
})

// Most returns the greatest count, against which the bars are drawn.
func (s section) Most() (most int) {
	for _, c := range s.Counts {
		most = max(most, c.Count)
	}
	return most
}

// WriteHTML writes the report as one page that has no script and loads nothing.
func (r *Report) WriteHTML(w io.Writer, title string) error {
	return page().Execute(w, struct {
		*Report
		Title, Period                                      string
		Broken, Routed, CallTypes, MessageTypes, Omissions []section
	}{r, title, r.period(), r.breachSections(), r.routingSections(), r.callSections(), r.messageSections(), r.omissionSections()})
}
