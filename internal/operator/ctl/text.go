package ctl

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"
	"unicode/utf16"

	"github.com/isthmus/isthmus/isup"
)

// printable replaces control characters, so that text from a peer cannot control the terminal or break a table.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func (c *Client) printLine(format string, args ...any) {
	fmt.Fprintln(c.Out, printable(fmt.Sprintf(format, args...)))
}

// printJSON writes a response on one line. It escapes characters that JSON allows in a
// string but a terminal may act on, such as U+009B.
func (c *Client) printJSON(a response) {
	w := bufio.NewWriter(c.Out)
	defer w.Flush()
	for _, r := range string(bytes.TrimSpace(a.body)) {
		switch {
		case r < ' ': // In valid JSON, this is only white space between values.
		case unicode.IsPrint(r):
			w.WriteRune(r)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(w, `\u%04x`, unit)
			}
		}
	}
	w.WriteByte('\n')
}

// table holds rows to be printed in aligned columns, with a dash for an empty cell.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (c *Client) printTable(t table) {
	out := bufio.NewWriter(c.Out)
	defer out.Flush()
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer w.Flush()
	for _, row := range t {
		for i, cell := range row {
			row[i] = cmp.Or(printable(cell), "-")
		}
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
}

// formatDuration writes a duration as 1:05, 2:01:05 or 3d 2:01:05.
func formatDuration(d time.Duration) string {
	s := int(max(d, 0).Seconds())
	switch {
	case d < time.Hour:
		return fmt.Sprintf("%d:%02d", s/60, s%60)
	case d < 24*time.Hour:
		return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
	default:
		return fmt.Sprintf("%dd %d:%02d:%02d", s/86400, s/3600%24, s/60%60, s%60)
	}
}

// ranges writes a sorted list of circuits as in 1-15,17.
func ranges(cics []isup.CIC) string {
	var items []string
	for len(cics) > 0 {
		n := 1
		for n < len(cics) && cics[n] == cics[n-1]+1 {
			n++
		}
		item := strconv.Itoa(int(cics[0]))
		if n > 1 {
			item += "-" + strconv.Itoa(int(cics[n-1]))
		}
		items, cics = append(items, item), cics[n:]
	}
	return strings.Join(items, ",")
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
