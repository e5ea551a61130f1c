package backend

import "syscall/js"

// A Worker has no localStorage, so the outcome is an entry of the Cache API. Its
// address is only a key, and is never fetched.
const (
	outcomeCache   = "mistara-gpu-trial"
	outcomeAddress = "https://gpu-trial.invalid/"
)

// call returns what an asynchronous method gives, or undefined if it fails or there is no object.
func call(object js.Value, method string, args ...any) js.Value {
	if !object.Truthy() {
		return js.Undefined()
	}
	result := make(chan js.Value, 1)
	resolve := js.FuncOf(func(_ js.Value, values []js.Value) any { result <- values[0]; return nil })
	reject := js.FuncOf(func(js.Value, []js.Value) any { result <- js.Undefined(); return nil })
	defer resolve.Release()
	defer reject.Release()
	object.Call(method, args...).Call("then", resolve, reject)
	return <-result
}

func openOutcomes() js.Value { return call(js.Global().Get("caches"), "open", outcomeCache) }

func readOutcome() string {
	return call(call(openOutcomes(), "match", outcomeAddress), "text").String()
}

func writeOutcome(text string) {
	call(openOutcomes(), "put", outcomeAddress, js.Global().Get("Response").New(text))
}
