"""The Practise step."""
