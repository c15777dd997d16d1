package arbiterclient_test

import (
	"context"
	"log"
	"os"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiterclient"
)

// A server keeps track of which of its calls may use their priority. The stream and the
// lists are in order, so it goes by them and not by the answers. The folder demo has a
// program to run.
func Example() {
	granted := map[arbitration.RequestID]bool{} // the three functions are called one at a time
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	client, err := arbiterclient.Open(ctx, arbiterclient.Config{
		Replicas: []string{"http://127.0.0.1:8280", "http://127.0.0.1:8281"}, Token: os.Getenv("PTT"),
		OnList: func(_ *arbiterclient.Client, list arbiterclient.List) {
			clear(granted)
			for _, g := range list.Grants {
				granted[g.Request.ID] = true
			}
		},
		OnEvent: func(_ *arbiterclient.Client, e arbiterclient.Event) {
			switch {
			case e.Notice: // another server's
			case e.Kind == arbitration.Granted:
				granted[e.Request.ID] = true
			case e.Kind == arbitration.Revoked, e.Kind == arbitration.Released, e.Kind == arbitration.Expired:
				delete(granted, e.Request.ID)
			}
		},
		OnLapse: func(_ *arbiterclient.Client, id arbitration.RequestID) { delete(granted, id) },
	})
	if err != nil {
		log.Print(err)
		return
	}
	defer client.Close()
	if _, err := client.Request(ctx, "fire", arbiterclient.Request{Priority: 12, Cells: []arbitration.CellID{"harbour"}, Queue: true}); err != nil {
		log.Print(err)
	}
}
