package admin

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/isup"
)

// maxCause is the highest value of Q.850's seven-bit cause field.
const maxCause = 127

// Released is the response to the release of a call.
type Released struct {
	ID    string `json:"id"`
	Cause int    `json:"cause"`
}

func (a *api) release(r *http.Request) (Released, error) {
	p := paramsOf(r, "cause")
	released := Released{r.PathValue("id"), p.integer("cause", int(isup.CauseNormalClearing), 1, maxCause)}
	err := p.err
	if err == nil && !a.Release(released.ID, isup.Cause(released.Cause)) {
		err = refuse(http.StatusNotFound, "there is no call %q in progress", released.ID)
	}
	a.audit(r, "release", err, "call", released.ID, "cause", strconv.Itoa(released.Cause))
	return released, err
}

func (a *api) drain(action string, on bool) func(*http.Request) (Trunk, error) {
	return func(r *http.Request) (Trunk, error) {
		name, err := r.PathValue("name"), paramsOf(r).err
		if err == nil && a.Drain(name, on) != nil {
			err = noTrunk(name)
		}
		a.audit(r, action, err, "trunk", name)
		if err != nil {
			return Trunk{}, err
		}
		return a.getTrunk(r)
	}
}

// Reloaded is the response to a reload that was applied.
type Reloaded struct {
	Changes  []string `json:"changes"`
	Warnings []string `json:"warnings"`
}

// ReloadTime is how long a reload may take to respond. Tables may have millions of rows.
const ReloadTime = 10 * time.Minute

func (a *api) serveReload(w http.ResponseWriter, r *http.Request) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(ReloadTime)) // This fails only if the client has gone.
	jsonHandler(a.reload)(w, r)
}

func (a *api) reload(r *http.Request) (Reloaded, error) {
	err := paramsOf(r).err
	a.audit(r, "reload", err)
	if err != nil { // Otherwise the reload logs its own outcome.
		return Reloaded{}, err
	}
	changes, warnings, err := a.Reload(r.Context())
	if err == nil {
		return Reloaded{append([]string{}, changes...), lines(warnings)}, nil
	}
	refusal := refuse(http.StatusUnprocessableEntity, "the reload was refused, and the old configuration stays in force")
	refusal.Problems = strings.Split(err.Error(), "\n")
	return Reloaded{}, refusal
}

func lines(problems config.Problems) []string {
	list := make([]string, len(problems))
	for i, p := range problems {
		list[i] = p.String()
	}
	return list
}

// audit logs an action. pairs holds keys and values, and the values come from the client.
// The user name is not authenticated, because all clients share one token.
func (a *api) audit(r *http.Request, action string, err error, pairs ...string) {
	user, _, _ := r.BasicAuth()
	if tokensEqual(user, a.token()) { // The token was typed into both fields of a browser's login dialog.
		user = ""
	}
	pairs = append(pairs, "user", cmp.Or(r.Header.Get("From"), user))
	if err != nil {
		pairs = append(pairs, "error", err.Error())
	}
	args := []any{"action", action, "client", r.RemoteAddr}
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			args = append(args, pair[0], new(mask.Mask).Text(pair[1]))
		}
	}
	if err != nil {
		a.log.Warn("admin action refused", args...)
	} else {
		a.log.Info("admin action", args...)
	}
}
