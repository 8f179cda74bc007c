package sipuri

import (
	"strings"
	"testing"
)

var readers = map[string]func(text, name string) (string, bool){
	"Param": Param, "NumberParam": NumberParam, "HostParam": HostParam, "Lookup": Lookup, "HeaderParam": HeaderParam,
}

var cases = []struct {
	reader, text, name, value string
	found                     bool
}{
	{"Param", "sip:+46701740605;cpc=payphone@h;user=phone", "cpc", "payphone", true},
	{"Param", "sip:+46701740605;npdi@h; CPC = test ", "cpc", "test", true},
	{"Param", "sip:1;cpc=before@h;cpc=after", "cpc", "before", true},
	{"Param", "sip:1@h;lr?cpc=test", "cpc", "", false},
	{"Param", "tel:+46701740605", "cpc", "", false},
	{"NumberParam", ";NPDI@h", "npdi", "", true},
	{"NumberParam", "@h;rn=+46;rn-context=x", "rn", "+46", true},
	{"NumberParam", ";rn-context=x", "rn", "", false},
	{"NumberParam", "; npdi", "npdi", "", false},
	{"NumberParam", ";rn= 1", "rn", " 1", true},
	{"NumberParam", "@h?x=;npdi", "npdi", "", false},
	{"HostParam", "sip:h;LR?X=y", "lr", "", true},
	{"HostParam", "sip:1;transport=tcp@h", "transport", "", false},
	{"Lookup", `a="x; cause = 16`, "cause", "16", true},
	{"HeaderParam", `a="x\";tag=1";b=<y;tag=2>; TAG = 3`, "tag", "3", true},
}

func TestReaders(t *testing.T) {
	for _, c := range cases {
		read := readers[c.reader]
		if value, found := read(c.text, c.name); value != c.value || found != c.found {
			t.Errorf("%s(%q, %q) = %q, %t, want %q, %t", c.reader, c.text, c.name, value, found, c.value, c.found)
		}
		if n := testing.AllocsPerRun(10, func() { read(c.text, c.name) }); n > 0 {
			t.Errorf("%s(%q, %q) allocates %.0f times", c.reader, c.text, c.name, n)
		}
	}
}

func FuzzReaders(f *testing.F) {
	for _, c := range cases {
		f.Add(c.text, c.name)
	}
	f.Fuzz(func(t *testing.T, text, name string) {
		for reader, read := range readers {
			if value, found := read(text, name); !strings.Contains(text, value) || !found && value != "" {
				t.Errorf("%s(%q, %q) = %q, %t", reader, text, name, value, found)
			}
		}
		if name == "" || strings.ContainsAny(text, `"<`) {
			return
		}
		plain, plainFound := Lookup(text, name)
		if value, found := HeaderParam(text, name); value != plain || found != plainFound {
			t.Errorf("without quotes, %q has %s=%q as a header and %q as a list", text, name, value, plain)
		}
	})
}
