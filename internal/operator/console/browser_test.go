package console_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// patience is for a machine that is busy with other tests.
const patience = 60 * time.Second

// browser is one tab of Chromium.
type browser struct {
	t   *testing.T
	ctx context.Context

	mu         sync.Mutex
	complaints []string // all that the page or the browser has logged
}

func startBrowser(t *testing.T) *browser {
	if testing.Short() {
		t.Skip("a browser takes a while")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], // which keep background networking off
		chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("font-render-hinting", "none"), chromedp.Flag("disable-lcd-text", true), chromedp.Flag("hide-scrollbars", true))
	ctx, stopProcess := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b, logged := &browser{t: t, ctx: ctx}, chromedp.Console(ctx)
	var reader sync.WaitGroup
	reader.Go(func() {
		for m, err := range logged {
			if err != nil {
				return
			}
			b.mu.Lock()
			b.complaints = append(b.complaints, fmt.Sprintf("%s: %s (%s)", m.Type, m.Text, m.URL))
			b.mu.Unlock()
		}
	})
	t.Cleanup(func() { closeTab(); stopProcess(); reader.Wait() })
	b.do(chromedp.EmulateViewport(1280, 800))
	call(b, func(ctx context.Context) (any, error) {
		return chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	})
	return b
}

func call[T any](b *browser, f func(context.Context) (T, error)) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	value, err := f(ctx)
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

func run[T any](b *browser, action chromedp.Action[T]) T {
	b.t.Helper()
	return call(b, func(ctx context.Context) (T, error) { return chromedp.Run(ctx, action) })
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	run(b, chromedp.Steps(steps...))
}

// eval returns the value of an expression as text.
func (b *browser) eval(format string, args ...any) string {
	b.t.Helper()
	return run(b, chromedp.Evaluate[string]("String("+fmt.Sprintf(format, args...)+")"))
}

// await waits until an expression is true.
func (b *browser) await(format string, args ...any) {
	b.t.Helper()
	for start := time.Now(); b.eval("Boolean("+format+")", args...) != "true"; time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > patience/3 {
			b.t.Fatalf("never true: %s\n%.3000s\n%q", fmt.Sprintf(format, args...), b.eval("document.body.innerText"), b.logged())
		}
	}
}

// see waits until an element's text has each of the parts.
func (b *browser) see(selector string, parts ...string) {
	b.t.Helper()
	for _, part := range parts {
		b.await("document.querySelector(%q)?.textContent.includes(%q)", selector, part)
	}
}

func (b *browser) count(selector string, n int) {
	b.t.Helper()
	b.await("document.querySelectorAll(%q).length === %d", selector, n)
}

func (b *browser) click(selector string) {
	b.t.Helper()
	b.await("document.querySelector(%q)", selector)
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b *browser) press(keys string, options ...chromedp.KeyOption) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys, options...))
}

// open returns once the document is the new one. What follows waits for what it needs.
func (b *browser) open(url string) {
	b.t.Helper()
	call(b, func(ctx context.Context) (any, error) {
		return chromedp.Call(ctx, page.Navigate, page.NavigateParams{URL: url})
	})
}

// visit follows a link to a page, within the console if that is open.
func (b *browser) visit(r *rig, address string) {
	b.t.Helper()
	if strings.HasPrefix(b.eval("location.href"), r.url("")) {
		b.eval("location.hash = %q", "#/"+address)
	} else {
		b.open(r.url("#/" + address))
	}
	path, _, _ := strings.Cut(address, "?")
	b.await("document.querySelector('main')?.dataset.path === %q", path)
}

// tick has the page poll now, as it does when its tab comes to the front.
func (b *browser) tick() { b.eval("document.dispatchEvent(new Event('visibilitychange'))") }

// logged returns and forgets the complaints.
func (b *browser) logged() (complaints []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	complaints, b.complaints = b.complaints, nil
	return complaints
}
