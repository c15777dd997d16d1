package replica

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
)

// Caller is who asks.
type Caller struct {
	// Server is empty for the operator.
	Server  arbitration.ServerID
	Address string
}

func (c Caller) attr() slog.Attr {
	if c.Server == "" {
		return slog.Group("by", "role", "operator", "address", c.Address)
	}
	return slog.Group("by", "role", "server", "server", string(c.Server), "address", c.Address)
}

// audit logs each event and rebase of a batch, with who asked for its decision.
func (l *loop) audit(ctx context.Context, b *batch, message string) {
	for i := range b.Decisions {
		d, by := &b.Decisions[i], slog.Group("by", "role", "arbiter")
		if j := b.askedBy[d.Sequence]; j != nil {
			by = j.Caller.attr()
		}
		if d.Rebased {
			l.cfg.Log.LogAttrs(ctx, slog.LevelInfo, message, slog.String("eventId", book.OfRebase(d).String()), by, slog.String("kind", "rebase"))
		}
		for i := range d.Events {
			attrs := append(make([]slog.Attr, 0, 12), slog.String("eventId", book.Of(d, i).String()), by)
			l.cfg.Log.LogAttrs(ctx, slog.LevelInfo, message, appendEvent(attrs, &d.Events[i])...)
		}
	}
}

func appendEvent(attrs []slog.Attr, e *arbitration.Event) []slog.Attr {
	const mostCells = 8
	r := &e.Request
	cells := fmt.Sprint(r.Cells[:min(len(r.Cells), mostCells)])
	if len(r.Cells) > mostCells {
		cells += fmt.Sprintf(" and %d more", len(r.Cells)-mostCells)
	}
	attrs = append(attrs, slog.Any("kind", e.Kind), slog.Any("reason", e.Reason), slog.String("request", r.Key().String()),
		slog.Int("priority", int(r.Priority)), slog.Uint64("capacity", uint64(r.Capacity)), slog.String("cells", cells))
	if e.Cell != "" {
		attrs = append(attrs, slog.String("cell", string(e.Cell)))
	}
	if e.Winner != (arbitration.Key{}) {
		attrs = append(attrs, slog.String("winner", e.Winner.String()))
	}
	return attrs
}
