"""Signing in, enrolment, and the forms that manage accounts and roles."""
