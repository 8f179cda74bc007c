package config

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/goccy/go-yaml/lexer"
)

func TestPiecesGiveTheSameTree(t *testing.T) {
	texts := []string{everyKey, running, string(manyUsers(10)), string(manyRoutes(20)),
		"x-a: &a 1\nroutes: # all\n- *a\n- &a 2\n\n# c\n- b: *a\n  c:\n  - 1\n- |\n  - d\n- [e,\n  f]\n- &g {h: 1}\n- i\n- j\n-\n  k: 1\n- l\nx-b: [*a, *g]\n",
		"a: &x 1\nb:\nc: *x\nd:\n- e: 1\n  f: 2\n  g: 3\n  h: 4\n  i: 5\n- e: 1\n  f: 2\n  g:\n# j: 1\n'k': |\n  l: 1\n  m: 2\nn: >\n\n  o\n\np: {q: 1,\n  r: 2,\n  s: 3}\nt: u\n  v\n<<: {w: 1}\nx:\ny: 1\n",
	}
	paths, _ := filepath.Glob("../../configs/*.yaml")
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		texts = append(texts, string(text))
	}
	for _, text := range texts {
		want := newReader("f").parseBy(text, math.MaxInt32, math.MaxInt32/2)
		for size := 1; size <= 3; size++ {
			if got := newReader("f").parseBy(text, size, size); want == nil || !reflect.DeepEqual(got, want) {
				t.Errorf("in pieces of %d, another tree for\n%s", size, text)
			}
		}
	}
}

func TestLongListsAreCut(t *testing.T) {
	if _, cut, _ := parseInPieces(lexer.Tokenize(string(manyUsers(300))), pieceKeys); len(cut) != 1 {
		t.Errorf("%d mappings were cut", len(cut))
	}
	if _, cut := cutRoutes(string(manyRoutes(300)), batchRoutes); len(cut.texts) != 2 {
		t.Errorf("the routes make %d batches", len(cut.texts))
	}
}

func TestAnErrorInABatchKeepsItsLine(t *testing.T) {
	for broken, want := range map[string]string{`"+468400200"x`: "f:607:", `"+468400199"`: "f:606:5: routes[200]: a route from"} {
		_, err := Parse("f", bytes.Replace(manyRoutes(300), []byte(`"+468400200"`), []byte(broken), 1))
		if said := fmt.Sprint(err); !strings.HasPrefix(said, want) || strings.Contains(said, "\n") {
			t.Errorf("got %s, want %s", said, want)
		}
	}
}

func TestAnErrorInAPieceKeepsItsLine(t *testing.T) {
	_, err := Parse("f", bytes.Replace(manyUsers(1000), []byte("user200:"), []byte("oops\n      user200:"), 1))
	if !strings.HasPrefix(fmt.Sprint(err), "f:607:7: invalid YAML") {
		t.Error(err)
	}
}
