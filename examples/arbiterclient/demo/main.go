// Demo is an MC server that holds a priority at the arbiter's demonstration network for
// longer than its lease. Its arguments are the token of the server ptt and the replicas' URLs.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiterclient"
)

func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: demo TOKEN URL...")
	}
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		log.Fatal(err)
	}
}

func run(token string, replicas []string) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	client, err := arbiterclient.Open(ctx, arbiterclient.Config{
		Replicas: replicas, Token: token,
		OnEvent: func(_ *arbiterclient.Client, e arbiterclient.Event) {
			fmt.Println("event:", e.Kind, e.Request.Key()) // on REVOKED, lower the call's priority, unless e.Notice says that it is another server's
		},
		OnLapse: func(_ *arbiterclient.Client, id arbitration.RequestID) { fmt.Println("lapsed:", id) },
	})
	if err != nil {
		return err
	}
	defer client.Close()

	answer, err := client.Request(ctx, "fire", arbiterclient.Request{
		Priority: 12, Cells: []arbitration.CellID{"harbour"}, Lease: arbitration.Duration(3 * time.Second),
	})
	if err != nil {
		return err
	}
	fmt.Println("answer:", answer.Kind, "because", answer.Reason)
	time.Sleep(3500 * time.Millisecond) // the call, during which the client renews the lease
	return client.Release(ctx, "fire")
}
