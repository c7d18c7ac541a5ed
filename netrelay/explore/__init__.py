"""The live page. The server only passes messages; every request is answered by a process of its
own, which calls the same functions as a user's script."""
