package schema

import (
	"cmp"
	_ "embed"
	"fmt"
	"slices"
	"strings"
)

//go:embed introduction.md
var introduction string

// A row is one line of a table. Rows with the same path and types form a table.
type row struct {
	path, types string
	cells       string
}

// Markdown returns the reference page of a file whose top level is root.
func Markdown(root Type) []byte {
	page := []byte(introduction)
	for _, section := range root.Keys {
		page = fmt.Appendf(page, "\n## %s\n\n%s\n", section.Name, section.Help)
		rows := rowsOf(section.Type, section.Name, "", section.Reloads)
		for path := ""; len(rows) > 0; {
			// The tables of one path stay together.
			first := rows[max(0, slices.IndexFunc(rows, func(r row) bool { return r.path == path }))]
			path = first.path
			if first.types != "" {
				page = fmt.Appendf(page, "\n### %s (%s)\n", first.path, first.types)
			} else if first.path != section.Name {
				page = fmt.Appendf(page, "\n### %s\n", first.path)
			}
			page = append(page, "\n| Key | Default | Values | Reloads | Meaning |\n|---|---|---|---|---|\n"...)
			rows = slices.DeleteFunc(rows, func(r row) bool {
				inTable := r.path == first.path && r.types == first.types
				if inTable {
					page = append(page, r.cells...)
				}
				return inTable
			})
		}
	}
	return page
}

// rowsOf returns the rows of all keys within a value. The value is in the table of path, under the dotted key within.
func rowsOf(t Type, path, within string, reloads bool) (rows []row) {
	switch {
	case t.PartOf != "":
		return nil
	case t.Kind == Map && within == "":
		path += "." + t.Name
	case t.Kind == Map:
		within += "." + t.Name
	case within != "" && t.hasOwnTable():
		path, within = path+"."+within, ""
	}
	for _, k := range t.Keys {
		k.Name, k.Reloads = strings.TrimPrefix(within+"."+k.Name, "."), k.Reloads || reloads
		rows = append(rows, row{path: path, cells: cellsOf(k)})
		rows = append(rows, rowsOf(k.Type, path, k.Name, k.Reloads)...)
	}
	if t.Kind == Typed {
		return append(rows, rowsOfTyped(t, path, reloads)...)
	}
	for _, inner := range t.Of {
		rows = append(rows, rowsOf(inner, path, within, reloads)...)
	}
	return rows
}

// rowsOfTyped lists each key once, with the types that have it. The keys that all types have come first.
func rowsOfTyped(t Type, path string, reloads bool) []row {
	var all, common, others []row
	owners := map[row][]string{}
	for _, section := range t.Of {
		for _, r := range rowsOf(section, path, "", reloads) {
			if owners[r] == nil {
				all = append(all, r)
			}
			owners[r] = append(owners[r], section.Name)
		}
	}
	for _, r := range all {
		if len(owners[r]) == len(t.Of) {
			common = append(common, r)
		} else {
			others = append(others, row{r.path, cmp.Or(r.types, strings.Join(owners[r], ", ")), r.cells})
		}
	}
	return append(common, others...)
}

func cellsOf(k Key) string {
	usual := cmp.Or(k.Absent, "none")
	switch {
	case k.Required:
		usual = "required"
	case len(k.Default) == 1:
		usual = "`" + k.Default[0] + "`"
	case len(k.Default) > 1:
		usual = "`[" + strings.Join(k.Default, ", ") + "]`"
	}
	reloads := "No"
	if k.Reloads {
		reloads = "Yes"
	} else if slices.ContainsFunc(k.Keys, func(inner Key) bool { return inner.Reloads }) {
		reloads = "In part"
	}
	return fmt.Sprintf("| `%s` | %s | %s | %s | %s |\n", k.Name, capitalised(usual), capitalised(k.values()), reloads, k.Help)
}

func capitalised(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }
