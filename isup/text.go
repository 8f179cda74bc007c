package isup

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

// String returns one line: the type, and the numbers, cause, event or range
// that the message carries. Restricted numbers are marked, not hidden.
func (m *Message) String() string {
	if m == nil {
		return "<nil>"
	}
	words := []string{m.Type.String()}
	for _, raw := range m.Parameters {
		if gist := gist(raw.typed()); gist != "" {
			words = append(words, raw.Code.String()+"="+gist)
		}
	}
	return strings.Join(words, " ")
}

// gist returns the short form of a parameter that String shows, if it has one.
func gist(p Parameter) (text string) {
	switch p := p.(type) {
	case CauseIndicators:
		return named(p.Value)
	case EventInformation:
		return named(p.Event)
	case RangeAndStatus:
		return strconv.Itoa(int(p.Range))
	}
	var mark string
	for _, field := range fieldsOf(reflect.ValueOf(p)) {
		switch field := field.Interface().(type) {
		case Digits:
			text = string(field)
		case Presentation:
			if field != PresentationAllowed {
				mark = " (" + field.String() + ")"
			}
		}
	}
	if text == "" {
		return ""
	}
	return text + mark
}

// describeWidth is the column at which Describe wraps a parameter's fields.
const describeWidth = 100

// Describe returns the whole message for people to read: the type on the first
// line, then each parameter, indented, with its fields and the names of their
// values. Flags appear only where they are set. There is no final newline.
func (m *Message) Describe() string {
	lines := []string{m.Type.String()}
	for _, p := range m.Parameters {
		lines = append(lines, wrap(p.Code.String(), p.describe())...)
	}
	if m.quirks != nil {
		lines = append(lines, wrap(keyLayout, describeFields(*m.quirks))...)
	}
	if inner, _ := m.embedded(); inner != nil {
		lines = append(lines, "  "+strings.ReplaceAll(inner.Describe(), "\n", "\n  "))
	} else if m.body != nil && *m.body != "" {
		lines = append(lines, wrap(keyBody, []string{m.body.String()})...)
	}
	return strings.Join(lines, "\n")
}

func (p RawParameter) describe() []string {
	if typed := p.typed(); typed != nil {
		return describeFields(typed)
	}
	items := []string{"hex=" + Octets(p.Value).String()}
	if err := p.check(); err != nil {
		items = append(items, "malformed: "+err.Reason)
	}
	return items
}

func describeFields(value any) []string {
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Struct {
		return []string{named(value)}
	}
	var items []string
	for key, field := range fieldsOf(v) {
		switch field.Kind() {
		case reflect.Slice:
			for _, element := range field.Seq2() {
				group := describeFields(element.Interface())
				group[0] = "{" + group[0]
				group[len(group)-1] += "}"
				items = append(items, group...)
			}
		case reflect.Bool:
			if field.Bool() {
				items = append(items, key)
			}
		default:
			items = append(items, key+"="+named(field.Interface()))
		}
	}
	if len(items) == 0 {
		return []string{"nothing set"}
	}
	return items
}

// named shows an enumerated value as its number and its name, and others plainly.
func named(value any) string {
	text := fmt.Sprint(value)
	if v := reflect.ValueOf(value); v.CanUint() {
		if number := strconv.FormatUint(v.Uint(), 10); number != text {
			return number + " (" + text + ")"
		}
	}
	return text
}

func wrap(title string, items []string) (lines []string) {
	line := "  " + title + ":"
	for i, item := range items {
		if i < len(items)-1 {
			item += ","
		}
		if i > 0 && len(line)+1+len(item) > describeWidth {
			lines, line = append(lines, line), "     "
		}
		line += " " + item
	}
	return append(lines, line)
}
