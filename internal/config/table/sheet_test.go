package table

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	plain     = "number,rn\n0846500412,220\n0701740605,221\n"
	plainDump = "+46701740605+0 rn=221; +46846500412+0 rn=220"
)

func encoded(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }

// savings are the table plain, as programs and people save it.
var savings = map[string]string{
	"plain":             plain,
	"BOM":               "\ufeff" + plain,
	"UTF-16LE":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain),
	"UTF-16BE":          encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), plain),
	"UTF-16LE, no BOM":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "€ list\n"+plain),
	"UTF-16BE, no BOM":  encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
	"Windows-1252":      encoded(charmap.Windows1252, "Från;Dirigeringsnummer\n08–465\u00a0004\u00a012;220\n0701740605;221"),
	"semicolons":        "name;number;rn\nA, B;0846500412;220\nC;0701740605;221,00\n",
	"tabs":              strings.ReplaceAll(plain, ",", "\t"),
	"bars":              strings.ReplaceAll(plain, ",", " | "),
	"sep":               "sep=:\n" + strings.ReplaceAll(plain, ",", ":"),
	"CRLF":              strings.ReplaceAll(plain, "\n", "\r\n") + "\x1a",
	"CR":                strings.ReplaceAll(plain, "\n", "\r"),
	"quotes":            `"number", "rn",remark` + "\n" + `"0846500412","220","a ""b"",` + "\nc\"\n" + `0701740605,221,5" disk`,
	"titles":            "Ported numbers, December\n2026-12-19;;\n;;\nNumber;RN;\n\n0846500412;220;\n;;\n0701740605;221;\n \n",
	"comments":          "# number,rn,\"\n#0846500413,220\n" + plain + "# end",
	"reordered":         ",Routing Number,Operator,Number (E.164)\n,220,A,+46846500412\n,221,B,+46701740605\n",
	"no header":         "0846500412,220\n0701740605,221",
	"no header, titled": "Ported, 2026\n\n;0846500412;220;A;2026-12-19\n;0701740605;;221\n",
	"joined":            "\ufeffnumber,rn\n0846500412,220\n\ufeffnumber,rn\n0701740605,221\n0846500412,220",
	"marked as text":    "number,rn\n'0846500412,=\"220\"\n\"=\"\"0701740605\"\"\",'221\n",
	"taken for figures": "number,rn\n846500412.0,220.0\n46701740605,221\n",
}

func TestSavings(t *testing.T) {
	for name, text := range savings {
		equal(t, name, dump(ported(sweden, text)), plainDump)
	}
}

func TestDamagedFiles(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "f:1: found neither a header nor a row",
		"PK\x03\x04":                            "f:1: this is a workbook",
		"\xff\xfe\x00\x00":                      "f:1: the file is in UTF-32",
		plain + "\x00\x00":                      "f:4: the line holds a zero byte",
		plain + strings.Repeat("x", maxRowSize): "f:4: the line is longer than 64 KiB",
		"nr,op\n0846500412,220":                 `f:1: the header "nr,op" does not name`,
		"number,cac\n0846500412,1456":           "f:1: found neither",
		"number,last\n":                         `f:1: the header has no column "rn"`,
		"number,rn,RN\n":                        `f:1: the columns "rn" and "RN" mean the same`,
		"0846500413,220\n" + plain:              "f:1: this row stands above the header on line 2",
		"0846500413,22\n0846500412,220":         `f:1: rn is "22"`,
		"O846500413,220\n0846500412,220":        `f:1: "O846500413" is no number`,
		"0846500413\n0846500412,220":            "f:1: without a header a row is",
		"0846500412,220,221":                    "f:1: two cells could be the rn",
		"220,0846500412":                        "f:1: without a header a row is",
		plain + "0846500413,220,221":            "f:4: the row has 3 cells and the header 2",
		plain + "0846500413":                    "f:4: the rn is missing",
		plain + ",220":                          "f:4: the number is missing",
		plain + "#N/A,220":                      `f:4: "#N/A" is no number, but what a spreadsheet has computed`,
		plain + `"0846500413,220`:               "f:4: a quote is opened and never closed",
		plain + `"08"46500413,220`:              "f:4: text follows a closing quote",
		plain + strings.Repeat("x,220\n", 99):   "f:23: giving up after 20 errors",

		"number,rn,x\n0846500412,220,\"a\n0846500413,220,b\"\n":     "f:2: a quote is opened here, and takes in the row on line 3",
		"number,rn,x\r\n0846500412,220,\"a\r\nb\"\r\n\r\n08465,220": "f:5: ",
	} {
		_, err := ported(sweden, text)
		refused(t, text, err, want)
	}
}

func TestLineEndsAcrossReads(t *testing.T) {
	text := newText(iotest.OneByteReader(strings.NewReader(strings.Repeat("a\r\n", 3000) + "b\rc\n\nd")))
	for _, ok := text.next(); ok; _, ok = text.next() {
		continue
	}
	equal(t, "lines", text.number, 3004)
}

func TestReadErrorIsNotTheEnd(t *testing.T) {
	file := io.MultiReader(strings.NewReader("prefix,origin\n08,274\n"), iotest.ErrReader(errors.New("bad disk")))
	_, err := ReadCallers("f", file, sweden)
	refused(t, "a failing file", err, "f:3: bad disk")
}

func TestRowLimit(t *testing.T) {
	_, err := ReadLocations("f", strings.NewReader(strings.Repeat("201,-33,151,500\n", maxLocationRows+1)))
	refused(t, "too many rows", err, "f:10001: the table has more than 10000 rows")
}

// FuzzRead checks that a refusal is a line for each fault, and that a
// portability table finds the ends of each of its rows.
func FuzzRead(f *testing.F) {
	for _, text := range savings {
		f.Add([]byte(text))
	}
	f.Add([]byte(callersText))
	f.Add([]byte(locationsText))
	f.Add([]byte("0491 570 0xx,1456\n131230..131239,1411"))
	f.Fuzz(func(t *testing.T, text []byte) {
		check := func(_ any, err error) {
			if faults, _ := errors.AsType[Faults](err); err != nil && strings.Count(err.Error(), "\n") != len(faults)-1 {
				t.Fatalf("%d faults: %q", len(faults), err)
			}
		}
		check(ReadLocations("f", bytes.NewReader(text)))
		for _, c := range countries {
			check(ReadCallers("f", bytes.NewReader(text), c.code))
			p, err := ported(c.code, string(text))
			check(p, err)
			if err != nil {
				continue
			}
			for i, s := range p.spans {
				if reaching(p.spans, s.first()) != i || reaching(p.spans, s.last()) != i {
					t.Fatalf("row %d is out of order in %s", i, dump(p, nil))
				}
			}
		}
	})
}
