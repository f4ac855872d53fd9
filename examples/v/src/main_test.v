module main

fn test_the_system_has_a_name() {
	assert system != ''
}
