package ladder

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/isthmus/isthmus/internal/privacy/mask"
)

// item matches one field of a decoded parameter: "key=value (name)", or a flag alone.
var item = regexp.MustCompile(` *(?:(\w+)=)?([^,(]+)(?:\(([^)]*)\))?`)

// summarize shortens a parameter for a narrow lane. Digits and the cause come first, values
// are given by name, and most fields that are zero are left out.
func summarize(p mask.Parameter) string {
	var words []string
	for _, match := range item.FindAllStringSubmatch(p.Fields, -1) {
		key, value, name := match[1], strings.TrimSpace(match[2]), match[3]
		switch {
		case key == "digits":
			words = slices.Insert(words, 0, value)
		case key == "value" && name != "":
			words = slices.Insert(words, 0, value+" "+name)
		case key == "presentation" && name != "":
			words = append(words, key+" "+name)
		case key != "" && value == "0":
		case key == "isup_preference" && name != "":
			words = append(words, "ISUP "+name)
		case name != "":
			words = append(words, name)
		default:
			words = append(words, strings.TrimSpace(key+" "+value))
		}
	}
	words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
	if len(words) == 0 {
		words = []string{"nothing set"}
	}
	return spelling.Replace(p.Name + ": " + strings.Join(words, ", "))
}

var spelling = strings.NewReplacer("_indicators:", ":", "isup_", "ISUP ", "isdn_", "ISDN ", "_", " ")

// wrap breaks text into lines, at spaces where possible. first is the width of the first line, and rest that of the others.
func wrap(text string, first, rest int) (lines []string) {
	left := []rune(text)
	for room := first; len(left) > room; room = rest {
		end := room
		for end > 0 && left[end] != ' ' {
			end--
		}
		next := end + 1
		if end == 0 {
			end, next = room, room
		}
		lines, left = append(lines, string(left[:end])), left[next:]
	}
	return append(lines, string(left))
}

func length(text string) int { return utf8.RuneCountInString(text) }

func pad(text string, width int) string {
	return text + strings.Repeat(" ", max(width-length(text), 0))
}

func clip(text string, width int) string {
	if length(text) <= width {
		return text
	}
	return string([]rune(text)[:width-1]) + "…"
}
