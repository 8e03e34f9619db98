Voyager.lesson.start({
  teach: (choices) => ({ pictures: [choices.picture, ...Voyager.lesson.comparedPanels(choices)] }),
});
