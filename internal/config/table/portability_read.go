package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/isthmus/isthmus/numberfmt"
)

const (
	maxPortedRows = 50_000_000
	maxRange      = 100_000_000 // the most numbers that one row may cover
)

// The columns of a portability table.
const (
	portedFirst = iota
	portedLast
	portedCode
)

// ReadPortability reads the ported numbers of the country with that code. The
// name is for messages. An error in the content is of type [Faults].
func ReadPortability(name string, file io.ReadSeeker, countryCode string) (*Portability, error) {
	r := portedReader{country: countryOf(countryCode), table: &Portability{}, recipients: map[string]int{}}
	if r.country == nil {
		return nil, errors.New("a portability table needs plan se or au, or their country_code")
	}
	// The lines are counted first, because a slice that grew by itself would need twice the room.
	lines, err := countLines(file)
	if err != nil {
		return nil, err
	}
	r.table.spans = make([]span, 0, min(lines, maxPortedRows))

	summary, report := readRows(name, file, r.layout(), maxPortedRows, r.add)
	r.table.Summary = summary
	r.table.order(report, r.portedTo)
	if err := report.err(); err != nil {
		return nil, err
	}
	return r.table, nil
}

// countLines returns about how many lines a file has, and rewinds it.
func countLines(file io.ReadSeeker) (int, error) {
	var lf, cr int
	for buffer := make([]byte, 32<<10); ; {
		n, err := file.Read(buffer)
		lf, cr = lf+bytes.Count(buffer[:n], []byte{'\n'}), cr+bytes.Count(buffer[:n], []byte{'\r'})
		if errors.Is(err, io.EOF) {
			_, err = file.Seek(0, io.SeekStart)
			return max(lf, cr) + 1, err
		} else if err != nil {
			return 0, err
		}
	}
}

type portedReader struct {
	*country
	table      *Portability
	recipients map[string]int // the index of each recipient, by its code as it is written
	digits     [2 * numberfmt.MaxDigits]byte
}

func (r *portedReader) layout() *layout {
	return &layout{
		columns: []column{
			portedFirst: {required: true, names: []string{
				"number", "first", "from", "start", "range", "first number", "range start", "number from", "ported number",
				"phone", "phone number", "telephone number", "msisdn", "e164", "nummer", "telefonnummer", "från",
			}},
			portedLast: {names: []string{"last", "to", "end", "last number", "range end", "number to", "till"}},
			portedCode: {required: true, names: r.portedNames},
		},
		isRow: func(cells [][]byte) bool {
			return slices.ContainsFunc(cells, r.isCode) && slices.ContainsFunc(cells, r.isNumber)
		},
		arrange: r.arrange,
		example: "number," + r.portedTo,
	}
}

func (r *portedReader) isCode(cell []byte) bool {
	cell = whole(cell)
	return len(cell) == r.codeLength && allDigits(cell)
}

func (r *portedReader) isNumber(cell []byte) bool {
	return len(whole(cell)) > r.codeLength && isNumeric(cell)
}

// arrange takes a number, perhaps the last of its range, and a code, in that
// order. Remarks and dates may follow.
func (r *portedReader) arrange(row, cells [][]byte) error {
	for len(cells[0]) == 0 { // The loop ends, because a row has at least one filled cell.
		cells = cells[1:]
	}
	at := slices.IndexFunc(cells, r.isCode)
	switch {
	case at < 0 && len(cells) > 1:
		at = min(filled(cells), 3) - 1 // The method add will say what is wrong with this cell.
	case at < 1 || at > 2:
		return fmt.Errorf(`without a header a row is "number,%s" or "first,last,%[1]s"`, r.portedTo)
	case slices.ContainsFunc(cells[at+1:], r.isCode):
		return fmt.Errorf("two cells could be the %s: add a header", r.portedTo)
	}
	copy(row, cells[:max(at, 1)])
	if at > 0 {
		row[portedCode] = cells[at]
	}
	return nil
}

func (r *portedReader) add(line int, row [][]byte) error {
	first, last, err := r.numbers(row[portedFirst], row[portedLast])
	if err != nil {
		return err
	}
	switch {
	case last < first:
		return fmt.Errorf("the range from %v to %v runs backwards", first, last)
	case last-first >= maxRange, last > notGlobal && len(first.String()) != len(last.String()):
		return fmt.Errorf("the range from %v to %v has ends of different lengths, or more than %d numbers", first, last, maxRange)
	}
	recipient, err := r.recipient(whole(row[portedCode]))
	if err == nil {
		r.table.spans = append(r.table.spans, newSpan(first, last, recipient, line))
	}
	return err
}

// recipient returns the index of a code's settings.
func (r *portedReader) recipient(code []byte) (int, error) {
	if i, known := r.recipients[string(code)]; known {
		return i, nil
	}
	if len(code) == 0 {
		return 0, fmt.Errorf("the %s is missing", r.portedTo)
	}
	var settings numberfmt.Settings
	err := explainCode(settings.Set(r.portedTo, fmt.Sprintf("%.60s", code)), code)
	for key, value := range r.implied {
		err = errors.Join(err, settings.Set(key, value))
	}
	if err != nil {
		return 0, err
	}
	i := slices.Index(r.table.recipients, settings)
	if i < 0 {
		i, r.table.recipients = len(r.table.recipients), append(r.table.recipients, settings)
	}
	r.recipients[string(code)] = i
	return i, nil
}
