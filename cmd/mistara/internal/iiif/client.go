package iiif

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
	longestPause  = 10 * time.Minute // that a server may ask for
	maxImageBytes = 1 << 30
)

// A Client is a polite guest: it has few requests open, names itself, and stops
// all its requests for as long as a server asks.
type Client struct {
	http    http.Client
	agent   string
	backoff time.Duration // the first pause, where the server names none
	slots   chan struct{}

	mu     sync.Mutex
	resume time.Time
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
	for attempt := 1; ; attempt++ {
		if err := c.wait(ctx); err != nil {
			return nil, err
		}
		data, err := c.try(ctx, address)
		if err == nil || !passing(err) {
			return data, err
		}
		if status, _ := errors.AsType[statusError](err); status.pause > 0 {
			c.pause(status.pause)
		} else if attempt < attempts {
			c.pause(c.backoff << (attempt - 1))
		}
		if attempt == attempts {
			return nil, err
		}
	}
}

// passing reports whether another attempt may do better.
func passing(err error) bool {
	if status, ok := errors.AsType[statusError](err); ok {
		return status.code == http.StatusTooManyRequests || status.code >= http.StatusBadGateway && status.code <= http.StatusGatewayTimeout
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
		c.mu.Unlock()
		if left <= 0 {
			return ctx.Err()
		}
		if left > longestPause {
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
