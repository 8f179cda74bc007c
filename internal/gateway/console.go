package gateway

import (
	"net/http"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/operator/console"
	"github.com/isthmus/isthmus/internal/report/history"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// openHistory returns the follower that keeps calls for the console. It returns none if the admin API or the history is off.
func (g *Gateway) openHistory(cfg *config.Config) []ledger.Follower {
	if !cfg.Admin.Listen.IsValid() {
		return nil
	}
	g.history = history.New(g.ledger, cfg.Console.HistoryMB<<20)
	if !g.history.Enabled() {
		return nil
	}
	return []ledger.Follower{g.history.Follow}
}

func (g *Gateway) consoleRoutes() map[string]http.Handler {
	return console.Console{Config: g.Config, History: g.history, Reveal: g.ledger.Reveal}.Routes()
}
