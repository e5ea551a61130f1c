// Package download fetches documents and pictures from libraries' servers, at a
// pace that they allow.
package download

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"syscall"
	"time"
)

const (
	connections   = 2
	attempts      = 4
	maxPause      = 10 * time.Minute // that a server may ask for
	maxImageBytes = 1 << 30
)

// The pauses after a 429 without Retry-After, as multiples of Client.backoff.
const (
	maxBackoff   = 64  // of one pause, which outlasts a limit per minute
	maxThrottled = 600 // of all pauses with no success between them
	maxInterval  = 16  // between the starts of requests
)

// A Client has few requests open, names itself, and stops all its requests for as
// long as a server asks. If a server limits its rate without saying how, it slows down.
type Client struct {
	http    http.Client
	agent   string
	backoff time.Duration // the first pause, where the server names none
	slots   chan struct{}

	mu        sync.Mutex
	resume    time.Time     // no request starts before it
	interval  time.Duration // between the starts of requests
	throttled time.Duration // the pauses for 429 since the last success
}

// NewClient returns a client that calls itself agent.
func NewClient(agent string) *Client {
	transport := &http.Transport{
		Proxy:                 http.ProxyFromEnvironment,
		DialContext:           (&net.Dialer{Timeout: 30 * time.Second}).DialContext,
		TLSHandshakeTimeout:   30 * time.Second,
		ResponseHeaderTimeout: 90 * time.Second, // a server may decode a large master first
		IdleConnTimeout:       time.Minute,
		MaxConnsPerHost:       connections,
	}
	return &Client{
		http:  http.Client{Transport: transport, Timeout: 10 * time.Minute},
		agent: agent, backoff: time.Second, slots: make(chan struct{}, connections),
	}
}

// A statusError is an answer other than 200.
type statusError struct {
	code  int
	pause time.Duration // from Retry-After
}

func (e statusError) Error() string {
	message := fmt.Sprintf("the server answered %d %s", e.code, http.StatusText(e.code))
	if e.pause > 0 {
		message += fmt.Sprintf(" and asks to wait %v", e.pause)
	}
	return message
}

// Get returns the image or the JSON at an http or https address.
func (c *Client) Get(ctx context.Context, address string) ([]byte, error) {
	select {
	case c.slots <- struct{}{}:
		defer func() { <-c.slots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	for attempt := 1; ; {
		if err := c.wait(ctx); err != nil {
			return nil, err
		}
		data, err := c.try(ctx, address)
		status, _ := errors.AsType[statusError](err)
		switch {
		case err == nil:
			c.speedUp()
			return data, nil
		case !isTransient(err):
			return nil, err
		case status.code == http.StatusTooManyRequests:
			if !c.slowDown(status.pause) {
				return nil, err
			}
			continue
		case status.pause > 0:
			c.pause(status.pause)
		case attempt < attempts:
			c.pause(c.backoff << (attempt - 1))
		}
		if attempt++; attempt > attempts {
			return nil, err
		}
	}
}

// slowDown pauses after a 429, for as long as asked or else for as long again as it
// has so far. It reports false once the server has refused for too long.
func (c *Client) slowDown(asked time.Duration) bool {
	c.mu.Lock()
	pause, patient := asked, c.throttled < maxThrottled*c.backoff
	if asked == 0 {
		pause = min(max(c.throttled, c.backoff), maxBackoff*c.backoff)
		c.interval = min(max(c.interval, pause/4), maxInterval*c.backoff)
	}
	c.throttled += pause
	c.mu.Unlock()
	if patient || asked > 0 {
		c.pause(pause)
	}
	return patient
}

func (c *Client) speedUp() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.throttled, c.interval = 0, c.interval*9/10
}

// isTransient reports whether another attempt may do better.
func isTransient(err error) bool {
	if status, ok := errors.AsType[statusError](err); ok {
		return status.code == http.StatusTooManyRequests || status.code == http.StatusInternalServerError ||
			status.code >= http.StatusBadGateway && status.code <= http.StatusGatewayTimeout
	}
	if e, ok := errors.AsType[net.Error](err); ok && e.Timeout() {
		return true
	}
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET)
}

func (c *Client) pause(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if until := time.Now().Add(d); until.After(c.resume) {
		c.resume = until
	}
}

func (c *Client) wait(ctx context.Context) error {
	for {
		c.mu.Lock()
		left := time.Until(c.resume)
		if left <= 0 && c.throttled < maxThrottled*c.backoff {
			c.resume = time.Now().Add(c.interval)
		}
		c.mu.Unlock()
		if left <= 0 {
			return ctx.Err()
		}
		if left > maxPause {
			return fmt.Errorf("the server asks to wait %v: run again then", left.Round(time.Minute))
		}
		select {
		case <-time.After(left):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (c *Client) try(ctx context.Context, address string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, errors.New("not a valid address")
	}
	request.Header.Set("User-Agent", c.agent)
	response, err := c.http.Do(request)
	if e, ok := errors.AsType[*url.Error](err); ok {
		return nil, e.Err // the caller names the address
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close() //nolint:errcheck // It is only read.
	if response.StatusCode != http.StatusOK {
		return nil, statusError{response.StatusCode, retryAfter(response.Header.Get("Retry-After"))}
	}
	tooLarge := fmt.Errorf("the answer is larger than the limit of %d MiB", maxImageBytes>>20)
	if response.ContentLength > maxImageBytes {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, maxImageBytes+1))
	if len(data) > maxImageBytes {
		return nil, tooLarge
	}
	return data, err
}

// retryAfter reads the header, which holds seconds or a date.
func retryAfter(value string) time.Duration {
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(value); err == nil {
		return max(0, time.Until(date).Round(time.Second))
	}
	return 0
}
