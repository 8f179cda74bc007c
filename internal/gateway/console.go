package gateway

import (
	"net/http"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/console"
	"github.com/isthmus/isthmus/internal/history"
	"github.com/isthmus/isthmus/internal/ledger"
)

// openHistory returns the follower that keeps calls for the console, or none
// if nobody could look at them.
func (g *Gateway) openHistory(cfg *config.Config) []ledger.Follower {
	if !cfg.Admin.Listen.IsValid() {
		return nil
	}
	if g.history = history.New(g.ledger, cfg.Console.HistoryMB<<20); !g.history.Keeping() {
		return nil
	}
	return []ledger.Follower{g.history.Follow}
}

func (g *Gateway) consoleRoutes() map[string]http.Handler {
	return console.Console{Config: g.Config, History: g.history, Reveal: g.ledger.Reveal}.Routes()
}
