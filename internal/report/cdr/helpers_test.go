package cdr

import (
	"bytes"
	"context"
	"encoding/json"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// bench is a writer in virtual time, on real files whose disk can be made full.
type bench struct {
	*Writer
	t    *testing.T
	path string
	next int // the id of the next record

	mu   sync.Mutex
	room int // in bytes
	log  bytes.Buffer
}

const plenty = 1 << 40

func newBench(t *testing.T, c Config, queue int) *bench {
	t.Helper()
	if c.Path == "" {
		c.Path = filepath.Join(t.TempDir(), "calls.jsonl")
	}
	c.Mode, c.Node = 0o600, "a"
	b := &bench{t: t, path: c.Path, room: plenty}
	var err error
	b.Writer, err = open(c, slog.New(slog.NewTextHandler(logOf{b}, nil)), func(path string, mode fs.FileMode) (handle, error) {
		h, err := openFile(path, mode)
		return limited{h, b}, err
	}, queue)
	must(t, err)
	t.Cleanup(func() { _ = b.close() })
	return b
}

func (b *bench) close() error { return b.Close(context.Background()) }

type logOf struct{ *bench }

func (l logOf) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.log.Write(line)
}

type limited struct {
	handle
	*bench
}

func (l limited) Close() error { return l.handle.Close() }

func (l limited) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	n, err := l.handle.Write(p[:min(len(p), l.room)])
	l.room -= n
	if err == nil && n < len(p) {
		err = syscall.ENOSPC
	}
	return n, err
}

func (b *bench) setRoom(bytes int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.room = bytes
}

// calls writes n records, numbered in turn, and lets the writer see each.
func (b *bench) calls(n int) {
	for range n {
		b.Write(&Record{ID: strconv.Itoa(b.next)})
		b.next++
		synctest.Wait()
	}
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (b *bench) expectLog(text string, times int) {
	b.t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	if got := strings.Count(b.log.String(), text); got != times {
		b.t.Errorf("the log has %q %d times, want %d:\n%s", text, got, times, &b.log)
	}
}

// lines sums up files: a record as its id, and a marker as "lost:COUNT".
func lines(t *testing.T, paths ...string) (list []string) {
	t.Helper()
	for _, path := range paths {
		text, err := os.ReadFile(path)
		must(t, err)
		for line := range strings.Lines(string(text)) {
			var l struct {
				Type, ID string
				Count    int
			}
			switch {
			case json.Unmarshal([]byte(line), &l) != nil || !strings.HasSuffix(line, "\n"):
				list = append(list, "torn")
			case l.Type == "lost":
				list = append(list, "lost:"+strconv.Itoa(l.Count))
			default:
				list = append(list, l.ID)
			}
		}
	}
	return list
}

func expectLines(t *testing.T, path, want string) {
	t.Helper()
	if got := lines(t, path); !slices.Equal(got, strings.Fields(want)) {
		t.Errorf("%s has %v, want %s", filepath.Base(path), got, want)
	}
}

// files returns all in the folder, the oldest first.
func (b *bench) files() []string {
	list, err := filepath.Glob(filepath.Join(filepath.Dir(b.path), "*"))
	must(b.t, err)
	return list
}
