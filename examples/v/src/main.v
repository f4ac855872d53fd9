module main

fn main() {
	trace('starting')
	println('Hello from ${system}')
}
