package table

import (
	"fmt"
	"io"
	"slices"

	"github.com/isthmus/isthmus/numberfmt"
)

const maxCallerRows = 1_000_000

// ReadCallers reads a table of callers, as [BuildCallers] would build it. The name
// is for messages. An error is of type [Faults].
func ReadCallers(name string, file io.Reader, countryCode string) (*Callers, error) {
	b, keys := BuildCallers(countryCode), CallerKeys()
	l := &layout{
		columns: []column{{required: true, names: []string{"prefix", "caller", "caller prefix", "calling number", "number"}}},
		isRow: func(cells [][]byte) bool {
			at := slices.IndexFunc(cells, func(cell []byte) bool { return isNumeric(cell) || string(cell) == anyCaller })
			return at >= 0 && slices.ContainsFunc(cells[at+1:], isNumeric)
		},
	}
	usual := "origin"
	if c := countryOf(countryCode); c != nil {
		usual = c.callersGive
	}
	keys = slices.Insert(slices.DeleteFunc(keys, func(key string) bool { return key == usual }), 0, usual)
	for _, key := range keys {
		l.columns = append(l.columns, column{names: []string{key, key + " code"}})
	}
	l.example = "prefix," + usual
	l.arrange = inOrder(2, l.example)

	summary, report := readRows(name, file, l, maxCallerRows, func(line int, row [][]byte) error {
		var settings numberfmt.Settings
		for i, cell := range row[1:] {
			if cell = whole(cell); len(cell) == 0 {
				continue
			}
			if err := settings.Set(keys[i], fmt.Sprintf("%.60s", cell)); err != nil {
				return explainCode(err, cell)
			}
		}
		return b.Add(line, string(row[0]), settings)
	})
	if err := report.err(); err != nil {
		return nil, err
	}
	b.table.Summary = summary
	return b.table, nil
}
