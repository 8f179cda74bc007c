package console_test

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/isup"
)

// TestPages gives each case a gateway of its own, and all one browser.
func TestPages(t *testing.T) {
	t.Parallel()
	b := startBrowser(t)
	for _, c := range []struct {
		name, circuits string
		test           func(*browser, *rig)
		// expected is part of the only complaints that the browser may have.
		expected string
	}{
		{"overview", "1-4", testOverview, ""},
		{"refusals", "1", testRefusals, ""},
		{"nodes", "1", testNodes, ""},
		{"call", "1-4", testCall, ""},
		{"hostile text", "1", testHostileText, ""},
		{"thousands of calls", "1", testThousandsOfCalls, ""},
		{"circuits", "1-4095", testCircuits, ""},
		{"explain", "1", testExplain, "status of 400"},
		{"token", "1", testToken, ""},
		{"what is missing", "1", testMissing, "Failed to load resource"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := start(t, c.circuits, traced(t))
			r.awaitCircuits()
			b.t = t
			defer b.open("about:blank") // before the gateway stops
			c.test(b, r)
			if logged := slices.DeleteFunc(b.logged(), func(m string) bool { return c.expected != "" && strings.Contains(m, c.expected) }); len(logged) > 0 {
				t.Errorf("the browser logged %q", logged)
			}
		})
	}
}

func (b *browser) confirm(verb string, question ...string) {
	b.t.Helper()
	b.click("[data-action=" + verb + "]")
	b.see("dialog", question...)
	b.click("dialog button:last-child")
	b.count("dialog", 0)
}

func testOverview(b *browser, r *rig) {
	r.phone.Register("alice", "correct-horse")
	connect(r.office.Invite("0313900612", offer), r.lines)
	b.visit(r, "")
	b.see("[data-key=stockholm]", "M3UA", "Up", "Active", "1 call", "3 of 4 circuits idle")
	b.see("[data-key=phones]", "Registered", "alice")

	// Enter alone does nothing grave.
	b.click("[data-action=Drain]")
	b.press(kb.Enter)
	b.count("dialog", 0)
	contains(b.t, "the status", r.get("api/status"), `"draining":[]`)
	b.confirm("Drain", "Drain trunk office?")
	b.see("[data-key=office]", "Draining")
	contains(b.t, "the status", r.get("api/status"), `"draining":["office"]`)
	b.confirm("Undrain", "office")
	contains(b.t, "the status", r.get("api/status"), `"draining":[]`)

	stop(r.far)
	siptest.Eventually(b.t, "the link is lost", func() bool { return !r.SS7("stockholm").Reachable })
	b.tick()
	b.see("[data-key=stockholm]", "Down", "0 of 4 circuits idle")
}

func testRefusals(b *browser, r *rig) {
	b.visit(r, "")
	b.count("[data-key=refusals]", 0)
	stranger := siptest.Listen(b.t, "udp", "127.0.0.5")
	stranger.Target = r.office.Target
	stranger.Invite("112", offer, from(eva), private).ExpectFailure(401)
	for range 40 {
		stranger.Invite("0846500412").ExpectFailure(401)
	}
	stranger.Request("<IMG/SRC=X>", "")
	siptest.Eventually(b.t, "all are counted", func() bool { return strings.Contains(r.get("api/refusals"), `"unanswered_challenge":41`) })
	b.tick()
	b.see("[data-key=refusals]", stranger.URL(), "INVITE 112Emergency", "did not log in · 41 in all", "401", "<IMG/SRC=X>")
	b.count(".refusal:not(.names)", 1+5+1)
	b.count("main img", 0)
	if found := leaks(b.eval("document.documentElement.outerHTML")); len(found) > 0 {
		b.t.Errorf("the page shows %v", found)
	}
}

func testCall(b *browser, r *rig) {
	a, far := connect(r.office.Invite("0313900612", offer, from(eva), private), r.lines)
	b.visit(r, "calls")
	b.see("tbody", "Withheld", "+46313900612", "Talking")
	b.click("tbody td:nth-child(3)")
	b.see(".verdict", "In conversation")
	b.see(".ladder", "INVITE", "IAM", "ANM", "0313900612", "ITS ")
	b.see(".inspector", "INVITE sip:0313900612@", "From: \"[masked]\" <sip:[masked]@pbx.example>")
	b.await("document.querySelector('[data-key=trace]')?.href.startsWith('https://jaeger.example/ui/trace/')")
	contains(b.t, "the download", r.get(b.eval("document.querySelector('[download]').getAttribute('href')")), "INVITE sip:")

	// The keys choose a message, and its address can be shared.
	b.click(".rung")
	b.press(kb.ArrowDown + kb.ArrowDown) // past the 100 Trying
	shared := b.eval("location.href")
	b.open("about:blank")
	b.open(shared)
	b.see(".inspector", "IAM sent to stockholm", "Called party number313900612", "Calling party number[masked]", "presentation restricted")
	if found := leaks(b.eval("document.documentElement.outerHTML")); len(found) > 0 {
		b.t.Errorf("the page shows %v", found)
	}

	b.confirm("Release", "Release this call?")
	a.Confirm("BYE")
	far.Confirm("BYE")
	b.see(".verdict", "The gateway released it")
}

func testHostileText(b *browser, r *rig) {
	const markup = `<img src=x onerror=alert(1)><script>alert(2)</script>`
	a := r.office.Invite("0846500412", offer, header("Call-ID", "<b>'&amp;\"</b>@x"), header("X-Note", markup+"\u202e\x1b[2J"),
		from(`"`+markup+`" <sip:%3Cimg%20src=x%3E@pbx.example>`))
	refuse(r.carrier, 486, header("Reason", `Q.850;cause=17;text="`+markup+`"`), cause(isup.CauseUserBusy))
	a.ExpectFailure(486)
	id := r.ended()
	b.visit(r, "calls")
	b.see("tbody", "<img src=x>")
	b.count("main img, main script", 0)
	b.visit(r, "calls/"+id)
	b.see(".inspector", markup)
	b.click(".rung")
	b.see(".inspector", "X-Note: "+markup+"\ufffd\ufffd[2J")
	b.see(".facts", "<b>'&amp;\"</b>@x")
	b.count("main img, main script, .facts b", 0)
}

func testThousandsOfCalls(b *browser, r *rig) {
	const calls = 3000
	place := func(i int) {
		d := r.office.Invite(fmt.Sprintf("098031%04d", i))
		d.Expect("100") // or the peer would look through all of those for each response
		d.ExpectFailure(404)
	}
	for i := range calls {
		place(i)
	}
	b.visit(r, "calls")
	b.see(".pager", "1–50 of 3,000")
	b.count("tbody tr", 50)
	b.click(".pager [data-key=older]")
	b.see(".pager", "51–100 of 3,000")
	b.see("tbody tr", "+46980312949")

	// A refresh keeps the focus, the caret and the rows that were there.
	b.eval("document.body.dispatchEvent(new KeyboardEvent('keydown', {key: '/', bubbles: true}))")
	b.press("0980-31 00")
	b.see(".pager", "1–50 of 100")
	b.press(kb.ArrowLeft)
	b.eval("window.kept = document.querySelector('tbody tr')")
	place(42)
	b.tick()
	b.see(".pager", "1–50 of 101")
	b.await("kept === document.querySelector('tbody tr:nth-child(2)') && document.activeElement.name === 'q' && document.activeElement.selectionStart === 9")

	// Nothing moves under a selection, and nothing is asked for in a hidden tab.
	b.eval("document.activeElement.blur(), getSelection().selectAllChildren(kept.cells[2])")
	place(43)
	b.tick()
	b.see("#top", "Paused")
	b.await("String(getSelection()) === '+46980310099' && document.querySelector('.pager').textContent.includes('of 101')")
	if asked := b.eval(`(() => {
		let asked = 0;
		const real = fetch;
		window.fetch = (...request) => (asked++, real(...request));
		Object.defineProperty(document, 'hidden', { value: true, configurable: true });
		document.dispatchEvent(new Event('visibilitychange'));
		delete document.hidden;
		return asked;
	})()`); asked != "0" {
		b.t.Errorf("a hidden tab made %s requests", asked)
	}

	b.visit(r, "calls?outcome=busy")
	b.see(".empty", "No call matches")
}

func testCircuits(b *browser, r *rig) {
	b.visit(r, "circuits")
	b.count("button.cell.idle", 4095)
	b.click("button[data-key='2']")
	b.press(kb.ArrowRight)
	b.press(kb.ArrowRight+kb.ArrowRight, chromedp.KeyModifiers(chromedp.ModifierShift))
	b.see("footer", "3 circuits 3-5")
	b.confirm("Block", "Block circuits 3-5 of stockholm?")
	b.see("#toast", "has acknowledged the block")
	b.count("button.cell.local[data-mark=L][aria-pressed=true]", 3)
	if c := r.far.SS7("ss7").Circuits[3]; len(c.BlockedRemotely) == 0 {
		b.t.Errorf("the far end has %+v", c)
	}
	b.confirm("Unblock", "3-5")
	b.count("button.cell.local", 0)

	a, _ := connect(r.office.Invite("0313900612", offer), r.lines)
	b.tick()
	b.click("button.cell.outgoing")
	b.await("document.querySelector('footer a').hash === %q", "#/calls/"+r.latest())
	b.confirm("Reset", "1 call")
	a.Confirm("BYE")
}

func testExplain(b *browser, r *rig) {
	b.visit(r, "explain")
	b.see(".empty", "Try a number")
	b.click("[name=dialled]")
	b.press("112" + kb.Tab + "0846500400")
	b.tick()
	b.press(kb.Enter)
	b.see(".stages", "Emergency", "Leaves on carrier", "Called party number379112274", "ITS ")
	b.await("location.hash === '#/explain?from=office&dialled=112&calling=0846500400'")

	b.visit(r, "explain?from=carrier&dialled=0980319247")
	b.see(".stages", "Refused", "Cause 3, no route to destination")
	b.await("document.querySelector('[name=from]').value === 'carrier'")
	b.visit(r, "explain?from=office")
	b.see(".notice", "nothing is dialled")
}

func testToken(b *browser, _ *rig) {
	token := rand.Text() + rand.Text()
	r := start(b.t, "1", "admin: {listen: 127.0.0.1:0, token: "+token+"}\n")
	b.open("http://operator:" + token + "@" + r.Admin() + "/")
	b.confirm("Drain", "office")
	b.see("[data-key=office]", "Draining")
}

func testMissing(b *browser, r *rig) {
	b.visit(r, "calls")
	b.see(".empty", "No calls yet")
	b.visit(r, "calls/gone")
	b.see(".empty", "This call is not kept")
	b.visit(r, "nowhere")
	b.see(".empty", "There is no such page")
	b.visit(r, "")
	stop(r.Gateway)
	b.tick()
	b.see("#banner", "The gateway cannot be reached", "What you see is from")
	b.see("main", "stockholm")
}
