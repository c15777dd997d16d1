package main

import (
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"
)

// defaultWatchdog is Tw of RFC 3539 3.4.1.
const defaultWatchdog = 30 * time.Second

// watch sends a silent peer a DWR, and drops one that stays silent, so that its requests
// take another route. Any message shows that it lives. It ends when heard is closed.
func (s *server) watch(c *client, heard <-chan struct{}) {
	jitter := s.watchdog/15 + 1 // 2 s at the default, so that peers do not fall into step
	for asked := false; ; {
		select {
		case _, open := <-heard:
			if asked = false; !open {
				return
			}
		case <-time.After(s.watchdog - jitter + rand.N(2*jitter)):
			if asked {
				slog.Warn("no answer to a DWR", "peer", c.conn.RemoteAddr())
				c.abort()
				return
			}
			asked = true
			c.send(diam.NewRequest(diam.DeviceWatchdog, 0, dict.Default), new(newBase(s.node, 0)))
		}
	}
}
