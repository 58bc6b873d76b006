package http

Do: {
	$id:             *"tool/http.Do" | "http"
	method:          string
	url:             string
	followRedirects: *true | bool
	// How long to wait for the answer, as a duration such as "30s".
	timeout?: string
	tls: {
		// Whether the server's certificate is checked.
		verify: *true | bool
		// Certificates to trust, in PEM form.
		caCert?: bytes | string
	}
	request: {
		body?: bytes | string
		header: [string]:  string | [...string]
		trailer: [string]: string | [...string]
	}
	// Filled in once the server has answered.
	response: {
		status:     string
		statusCode: int
		body:       *bytes | string
		header: [string]:  string | [...string]
		trailer: [string]: string | [...string]
	}
}

Get: Do & {method: "GET"}

Post: Do & {method: "POST"}

Put: Do & {method: "PUT"}

Delete: Do & {method: "DELETE"}

Serve: {
	$id: "tool/http.Serve"
	// The host and port to listen on.
	listenAddr!: string
	// Which requests this task answers.
	routing: {
		path:    *"/" | =~"^/"
		method?: string
	}
	// Filled in for each request.
	request: {
		method: string
		url:    string
		body:   *bytes | string
		value?: _
		pathValues: [string]: string
		form: [string]: [string, ...string]
		header: [string]: [string, ...string]
		trailer: [string]: [string, ...string]
	}
	response: {
		statusCode?: int & >=100 & <=999
		body?:       *bytes | string
		header?: [string]:  string | [string, ...string]
		trailer?: [string]: string | [string, ...string]
	}
}
