"""What does a plan cost, and what is the best use of a budget?"""
