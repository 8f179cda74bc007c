package console_test

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/isup"
)

var shots = flag.String("shots", "", "write pictures of every page to this `folder`")

// TestShots makes docs/console.png, and pictures for whoever changes a page to look at.
func TestShots(t *testing.T) {
	if *shots == "" {
		t.Skip("run make console-shots")
	}
	b, r := startBrowser(t), start(t, "1-15,17-31,33-47,49-63,65-79,81-95,97-111,113-127", traced(t))
	r.awaitCircuits()
	b.visit(r, "calls")
	b.shoot("empty-light", 1280, 560)

	pages := r.stage()
	for _, theme := range []string{"light", "dark"} {
		call(b, func(ctx context.Context) (any, error) {
			return chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
				Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: theme}},
			})
		})
		for _, p := range pages {
			b.visit(r, p[1])
			b.shoot(p[0]+"-"+theme, 1280, 956)
			if theme == "light" {
				b.shoot(p[0]+"-narrow", 400, 860)
			}
		}
	}
	b.visit(r, "circuits?cic=3-6")
	b.do(chromedp.EmulateViewport(1280, 640))
	b.click("[data-action=Reset]")
	b.shoot("confirm-dark", 1280, 640)
	b.press("\x1b")
	stop(r.Gateway)
	b.see("#banner", "cannot be reached")
	b.shoot("unreachable-dark", 1280, 640)
}

// stage places a morning's calls, and returns the name and address of each page.
func (r *rig) stage() [][2]string {
	number := func(prefix string, i int) string { return fmt.Sprintf("%s%02d", prefix, 5+i*7%90) }
	r.phone.Register("alice", "correct-horse")
	for i := range 26 {
		connect(r.office.Invite(number("03139006", i), offer, caller(number("08465004", i))), r.lines)
		if i%2 == 0 {
			connect(r.lines.Invite(number("08465004", i), offer, caller(number("07017406", i))), r.office)
		}
	}
	for _, block := range []string{r.url("api/trunks/stockholm/circuits/block?circuits=72-77"), "http://" + r.far.Admin() + "/api/trunks/ss7/circuits/block?circuits=89-91"} {
		if response, err := http.Post(block, "", nil); err == nil {
			response.Body.Close()
		}
	}
	r.office.Invite("0980319247", offer, caller("0846500433")).ExpectFailure(404)
	r.ended()

	a := r.office.Invite("0406280412", offer, caller("0846500420"))
	refuse(r.carrier, 503, cause(isup.CauseNoCircuitAvailable))
	refuse(r.lines, 404)
	a.ExpectFailure(404)
	failed := r.ended()

	a = r.office.Invite("0846500417", offer, caller("0846500426"))
	refuse(r.carrier, 486, cause(isup.CauseUserBusy))
	a.ExpectFailure(486)
	hangUp(connect(r.office.Invite("112", offer, caller("0846500448")), r.carrier))
	hangUp(connect(r.office.Invite("46500455", offer, from(`"Eva Lind" <sip:0846500462@pbx.example>`), siptest.Header("Privacy", "id")), r.carrier))
	withheld := r.ended()

	// These pauses are what the picture shows.
	a = r.office.Invite("0313900612", offer, caller("0846500400"), siptest.Header("Call-ID", "3c26700d5e1f@pbx.example"))
	b := r.lines.Accept()
	time.Sleep(80 * time.Millisecond)
	b.Respond(180)
	a.Expect("180")
	time.Sleep(700 * time.Millisecond)
	b.Respond(200, answer)
	a.Expect("200")
	a.Ack()
	b.Expect("ACK")
	time.Sleep(4 * time.Second)
	hangUp(a, b)
	answered := r.ended()
	iam := slices.IndexFunc(getJSON[ladder](r, "api/history/"+answered).Steps, func(s step) bool { return s.Name == "IAM" })

	return [][2]string{
		{"overview", ""}, {"calls", "calls"}, {"call", fmt.Sprint("calls/", answered, "?step=", iam)}, {"failed", "calls/" + failed},
		{"withheld", "calls/" + withheld}, {"circuits", "circuits?cic=3"}, {"explain", "explain?from=office&dialled=0406280412&calling=0846500400"},
	}
}

func (b *browser) shoot(name string, width, height int64) {
	b.do(chromedp.EmulateViewport(width, height, chromedp.EmulateScale(1.5)))
	b.eval("scrollTo(0, 0)")
	picture := run(b, chromedp.CaptureScreenshot())
	err := os.WriteFile(filepath.Join(*shots, name+".png"), picture, 0o644)
	if name == "call-light" {
		err = cmp.Or(err, shrink(picture, filepath.Join(*shots, "console.png")))
	}
	if err != nil {
		b.t.Fatal(err)
	}
}

// shrink keeps 256 colours: the commonest, less the rare ones that are near one of those.
func shrink(picture []byte, path string) error {
	full, err := png.Decode(bytes.NewReader(picture))
	if err != nil {
		return err
	}
	size, uses := full.Bounds().Size(), map[color.Color]int{}
	for i := range size.X * size.Y {
		uses[full.At(i%size.X, i/size.X)]++
	}
	small, index, taken := image.NewPaletted(full.Bounds(), nil), map[color.Color]uint8{}, map[[3]uint32]bool{}
	for _, c := range slices.SortedFunc(maps.Keys(uses), func(a, b color.Color) int { return uses[b] - uses[a] }) {
		r, g, b, _ := c.RGBA()
		if near := [3]uint32{r >> 12, g >> 12, b >> 12}; len(small.Palette) < 256 && (!taken[near] || uses[c] > size.X) {
			small.Palette, taken[near] = append(small.Palette, c), true
		}
		index[c] = uint8(small.Palette.Index(c))
	}
	for i := range small.Pix {
		small.Pix[i] = index[full.At(i%size.X, i/size.X)]
	}
	var file bytes.Buffer
	err = (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&file, small)
	return cmp.Or(err, os.WriteFile(path, file.Bytes(), 0o644))
}
