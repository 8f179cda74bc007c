package cdr

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"
)

func TestAFullDiskDelaysAndThenLosesAloud(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{}, 3)
		b.calls(1)
		b.setRoom(10)
		b.calls(6) // one is in the batch, and three fit the queue
		if got, want := b.Stats(), (Stats{Written: 1, Lost: 2, Errors: 1, Queued: 4}); got != want {
			t.Errorf("%+v, want %+v", got, want)
		}
		pass(90 * time.Second)
		b.expectLog("no space left on device", 2)
		b.expectLog("call records are being lost", 1)
		expectLines(t, b.path, "0 torn")

		b.setRoom(plenty)
		pass(tick)
		b.calls(1)
		expectLines(t, b.path, "0 1 2 3 4 lost:2 7")
		b.expectLog("written again", 1)
		must(t, b.close())
	})
}

func TestCloseOnAFullDiskSaysWhatIsMissing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{}, 3)
		b.calls(1)
		b.setRoom(10)
		b.calls(6)
		if err := b.close(); err == nil || !strings.HasPrefix(err.Error(), "6 call records were not written") {
			t.Errorf("Close gave %v", err)
		}
		expectLines(t, b.path, "0")
	})
}

func TestCloseWritesWhatWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{}, 3)
		b.setRoom(0)
		b.calls(5)
		b.setRoom(plenty)
		must(t, b.close())
		expectLines(t, b.path, "0 1 2 3 lost:1")
	})
}

func TestWhatACrashLeft(t *testing.T) {
	for left, want := range map[string]string{
		`{"id":"a"}` + "\n":            "a 0",
		`{"id":"a"}`:                   "a 0",
		`{"id":"a"}` + "\n" + `{"id":`: "a torn lost:1 0",
		"\x00\x00\x00":                 "torn lost:1 0",
	} {
		synctest.Test(t, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "calls.jsonl")
			must(t, os.WriteFile(path, []byte(left), 0o600))
			b := newBench(t, Config{Path: path}, 3)
			b.calls(1)
			must(t, b.close())
			expectLines(t, path, want)
		})
	}
}

func TestOutsideRotation(t *testing.T) {
	for name, rotate := range map[string]func(from, to string) error{
		"rename": os.Rename,
		"copytruncate": func(from, to string) error {
			text, _ := os.ReadFile(from)
			must(t, os.WriteFile(to, text, 0o600))
			return os.Truncate(from, 0)
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t, Config{}, 3)
				b.calls(2)
				must(t, rotate(b.path, b.path+".1"))
				b.calls(1)
				expectLines(t, b.path+".1", "0 1")
				expectLines(t, b.path, "2")
			})
		})
	}
}

func TestAFolderThatGoesAndReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{}, 3)
		must(t, os.RemoveAll(filepath.Dir(b.path)))
		b.calls(2)
		pass(tick)
		must(t, os.Mkdir(filepath.Dir(b.path), 0o700))
		pass(tick)
		expectLines(t, b.path, "0 1")
	})
}

func TestRotationByDayAndKeep(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(24*time.Hour - time.Minute) // to 23:59 on 1 January 2000
		dir := t.TempDir()
		others := []string{"calls-19990101T000000.000Z.jsonl.gz", "calls-old.jsonl", "other-19990101T000000.000Z.jsonl", "19990101T000000.000Z",
			"calls-19991231T120000.000Z.jsonl"}
		for _, name := range append(others, "calls-19991201T000000.000Z.jsonl") {
			must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
		}
		b := newBench(t, Config{Path: filepath.Join(dir, "calls.jsonl"), Daily: true, Keep: 48 * time.Hour}, 3)
		pass(1500 * time.Millisecond)
		b.calls(2)
		pass(time.Minute)
		expectLines(t, filepath.Join(dir, "calls-20000101T235901.500Z.jsonl"), "0 1")
		expectLines(t, b.path, "")
		if got := b.files(); len(got) != len(others)+2 || exists(filepath.Join(dir, "calls-19991201T000000.000Z.jsonl")) {
			t.Errorf("the folder has %v", got)
		}
	})
}

func TestALinkIsNotRotated(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		link, target := filepath.Join(t.TempDir(), "stdout"), filepath.Join(t.TempDir(), "file")
		must(t, os.Symlink(target, link))
		newBench(t, Config{Path: link, MaxSize: 1}, 3).calls(3)
		expectLines(t, target, "0 1 2")
	})
}

// Whatever the disk and logrotate do, each call has one line or is in a marker.
func TestEveryCallIsAccountedFor(t *testing.T) {
	steps := rapid.SliceOfN(rapid.IntRange(0, 999), 40, 80)
	for seed := range 12 {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, Config{MaxSize: 1500}, 4)
			for i, step := range steps.Example(seed) {
				switch (step + i) % 6 {
				case 0:
					b.setRoom(step)
				case 1:
					b.setRoom(plenty)
				case 2:
					pass(tick)
				case 3:
					_ = os.Rename(b.path, b.path+"."+strconv.Itoa(i)) // it may be gone already
				default:
					b.calls(3)
				}
			}
			b.setRoom(plenty)
			must(t, b.close())

			var ids []string
			var lost int
			for _, line := range lines(t, b.files()...) {
				if count, ok := strings.CutPrefix(line, "lost:"); ok {
					n, _ := strconv.Atoi(count)
					lost += n
				} else if line == "torn" || slices.Contains(ids, line) {
					t.Fatalf("seed %d: a line is torn or repeated: %s", seed, line)
				} else {
					ids = append(ids, line)
				}
			}
			if s := b.Stats(); len(ids)+lost != b.next || s.Written != uint64(len(ids)) || s.Lost != uint64(lost) {
				t.Errorf("seed %d: of %d calls, %d are written and %d marked; %+v", seed, b.next, len(ids), lost, s)
			}
		})
	}
}

func TestRotationBySize(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, Config{MaxSize: 1000}, 3)
		b.calls(10) // all in one millisecond, so that the names would collide
		for _, path := range b.files() {
			if info, err := os.Stat(path); err != nil || info.Size() > 1000 || info.Mode() != 0o600 {
				t.Errorf("%s: %+v, %v", path, info, err)
			}
		}
		if got := strings.Join(lines(t, b.files()...), " "); got != "0 1 2 3 4 5 6 7 8 9" {
			t.Errorf("the files have %s", got)
		}
	})
}
