module main

fn trace(message string) {
	eprintln(message)
}
