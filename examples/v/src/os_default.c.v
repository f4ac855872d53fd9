module main

const system = 'some other system'
