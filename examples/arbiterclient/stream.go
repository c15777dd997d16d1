package arbiterclient

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"time"

	"github.com/pccprio/pccprio/arbitration"
)

// silence is how long a stream may say nothing. A live one speaks about every 2 s.
const silence = 10 * time.Second

func tell[T any](c *Client, to func(*Client, T), what T) {
	if to != nil {
		c.telling.Lock()
		defer c.telling.Unlock()
		to(c, what)
	}
}

// follow goes on from a list until the client is closed.
func (c *Client) follow(list List) {
	last := c.takeList(list)
	for failures := 0; c.life.Err() == nil; {
		replica, _ := c.position()
		before := last
		err := c.read(replica, &last)
		if last != before {
			failures = 0
		}
		if hasCode(err, "TOO_OLD") {
			var list List
			if list, err = c.List(c.life); err == nil {
				last = c.takeList(list)
				continue
			}
		}
		failures++
		c.moveOn(c.life, replica, failures, err)
	}
}

func (c *Client) takeList(list List) (last string) {
	for _, g := range list.Grants {
		c.granted(g.Request.ID, list.At, g.Deadline)
	}
	tell(c, c.cfg.OnList, list)
	return list.LastEventID
}

// read takes one replica's stream until it fails, and moves last along.
func (c *Client) read(replica int, last *string) error {
	ctx, cancel := context.WithCancel(c.life)
	defer cancel()
	watchdog := time.AfterFunc(silence, cancel)
	defer watchdog.Stop()
	resp, err := c.send(ctx, replica, call{method: http.MethodGet, path: "/v1/events", header: http.Header{"Last-Event-Id": {*last}}})
	if err != nil {
		return err
	}
	defer func() { _ = resp.Body.Close() }()
	if resp.StatusCode != http.StatusOK {
		return refusal(resp)
	}
	for lines := bufio.NewReader(watched{resp.Body, watchdog}); ; {
		m, err := readMessage(lines)
		if err == nil {
			err = c.take(m)
		}
		if err != nil {
			return err
		}
		if m.id != "" {
			*last = m.id
		}
	}
}

// watched runs a watchdog only while it waits for bytes.
type watched struct {
	io.Reader
	watchdog *time.Timer
}

func (w watched) Read(p []byte) (int, error) {
	w.watchdog.Reset(silence)
	defer w.watchdog.Stop()
	return w.Reader.Read(p)
}

// message is a server-sent event.
type message struct {
	id, name string
	data     []byte
}

// readMessage returns nothing of a message that is cut off.
func readMessage(lines *bufio.Reader) (m message, err error) {
	for {
		line, err := lines.ReadBytes('\n')
		if line = bytes.TrimRight(line, "\r\n"); err != nil || len(line) == 0 {
			return m, err
		}
		field, value, _ := bytes.Cut(line, []byte(":"))
		switch value = bytes.TrimPrefix(value, []byte(" ")); string(field) {
		case "id":
			m.id = string(value)
		case "event":
			m.name = string(value)
		case "data":
			m.data = append(m.data, value...)
		}
	}
}

// take passes over a rebase, since each lease keeps the time that it had left.
func (c *Client) take(m message) error {
	if m.name != "message" && m.name != "notice" {
		return nil
	}
	e := Event{Notice: m.name == "notice"}
	if err := json.Unmarshal(m.data, &e); err != nil {
		return err
	}
	if !e.Notice && e.Kind == arbitration.Granted && e.Request.Queue && e.Reason != arbitration.Fits { // it may have waited
		c.granted(e.Request.ID, e.At, e.Deadline)
	}
	tell(c, c.cfg.OnEvent, e)
	return nil
}
