"""Controls, and the tests that compare sequences with them."""
