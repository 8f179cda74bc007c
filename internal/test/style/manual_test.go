package style

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	link        = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`) // A target with a colon is a URL, and does not match.
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	pagePath    = regexp.MustCompile(`\bdocs/[\w/-]+\.(?:md|png)`)
)

// anchors returns the anchors that GitHub makes of a page's headings.
func anchors(page []byte) (all []string) {
	for _, m := range heading.FindAllSubmatch(codeBlock.ReplaceAll(page, nil), -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(string(m[1])), ""), " ", "-"))
	}
	return all
}

func checkLinks(t *testing.T, root fs.FS, name string, page []byte) {
	t.Helper()
	for _, m := range link.FindAllStringSubmatch(codeBlock.ReplaceAllString(string(page), ""), -1) {
		target, anchor := name, m[2]
		if m[1] != "" {
			target = path.Join(path.Dir(name), m[1])
		}
		if _, err := fs.Stat(root, target); err != nil {
			t.Errorf("%s links to %s, which does not exist", name, target)
		} else if text, _ := fs.ReadFile(root, target); anchor != "" && !slices.Contains(anchors(text), anchor) {
			t.Errorf("%s links to %s, which has no heading for #%s", name, target, anchor)
		}
	}
}

// Every link in the manual, and every page that code, examples or packaging name, must exist.
func TestReferencesToTheManualResolve(t *testing.T) {
	root := os.DirFS(testenv.Root(t))
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "dist", "testdata"}, entry.Name()):
			return fs.SkipDir
		case !entry.Type().IsRegular() || name == "b2bua": // "make build" leaves the binary there.
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if path.Ext(name) == ".md" {
			checkLinks(t, root, name, text)
		}
		for _, page := range pagePath.FindAllString(string(text), -1) {
			if _, err := fs.Stat(root, page); err != nil {
				t.Errorf("%s names %s, which does not exist", name, page)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
